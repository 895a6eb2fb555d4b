import { isGlob, matchNames } from '../../base/glob.js';
import { lines } from '../../base/text.js';
import { ask } from '../../host/memo.js';
import { PLAIN_LOCALE, type Host } from '../../host/process.js';

/** `NAME[:ARCHITECTURE][=VERSION|/RELEASE]` */
export function splitPackage(request: string): { name: string; architecture?: string; version?: string } {
  const [, name = request, architecture, version] = /^([^:=/]+)(?::([^=/]+))?(?:=(.+)|\/.+)?$/.exec(request) ?? [];
  return { name, architecture, version };
}

export interface InstalledPackages {
  /** By `NAME` and by `NAME:ARCHITECTURE`. */
  versions: Map<string, string>;
  provided: Set<string>;
  /** Whether dpkg was cut off in the middle of a package. */
  unfinished: boolean;
}

const DATABASE = ['/var/lib/dpkg/status', '/var/lib/dpkg/updates'];
let parsed: { stdout: string; installed: InstalledPackages } | undefined;

export async function installedPackages(host: Host): Promise<InstalledPackages> {
  const format = '${db:Status-Status}\t${Package}\t${Architecture}\t${Version}\t${Provides}\n';
  const stdout = await ask(host, ['dpkg-query', '--show', `--showformat=${format}`], {
    variables: PLAIN_LOCALE,
    reads: /^DPKG_(ROOT|ADMINDIR)$/,
    restsOn: () => (host.variables.DPKG_ROOT || host.variables.DPKG_ADMINDIR ? [] : DATABASE),
  });
  if (parsed?.stdout === stdout) return parsed.installed;
  const installed: InstalledPackages = {
    versions: new Map(),
    provided: new Set(),
    unfinished: /^(half-|unpacked|triggers-)/m.test(stdout),
  };
  for (const [status = '', name = '', architecture, version = '', provides = ''] of lines(stdout).map((line) =>
    line.split('\t'),
  )) {
    if (!/^(installed|triggers-)/.test(status)) continue;
    installed.versions.set(name, version).set(`${name}:${architecture}`, version);
    for (const [provided] of provides.matchAll(/(?<=^|, )[^\s,]+/g)) installed.provided.add(provided);
  }
  parsed = { stdout, installed };
  return installed;
}

/** Those that dpkg was cut off in the middle of unpacking. apt takes them for installed, unless told to reinstall. */
export async function halfInstalled(host: Host): Promise<string[]> {
  if (!(await installedPackages(host)).unfinished) return [];
  const format = '--showformat=${db:Status-Want} ${db:Status-Status} ${binary:Package}\n';
  const { stdout } = await host.run(['dpkg-query', '--show', format], { variables: PLAIN_LOCALE });
  return stdout.match(/(?<=^install half-installed )\S+/gm) ?? [];
}

export function isInstalled(request: string, { versions }: InstalledPackages): boolean {
  const { name, architecture = 'any', version = '*' } = splitPackage(request);
  const keys = /^(any|native)$/.test(architecture) ? [name] : [`${name}:${architecture}`, `${name}:all`];
  const found = isGlob(name) ? keys.flatMap((key) => matchNames(key, [...versions.keys()])) : keys;
  const have = found.flatMap((key) => versions.get(key) ?? []);
  return version === '*' ? have.length > 0 : matchNames(version, have).length > 0;
}
