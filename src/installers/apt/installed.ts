import { matchNames } from '../../base/glob.js';
import { lines } from '../../base/text.js';
import { ask } from '../../host/memo.js';
import { PLAIN_LOCALE, type Host } from '../../host/process.js';

/** `NAME[:ARCHITECTURE][=VERSION|/RELEASE]` */
export interface PackageRequest {
  name: string;
  architecture?: string;
  version?: string;
  release?: string;
}

export function splitPackage(request: string): PackageRequest {
  const [, name = request, architecture, version, release] =
    /^([^:=/]+)(?::([^=/]+))?(?:=(.+)|\/(.+))?$/.exec(request) ?? [];
  return { name, architecture, version, release };
}

/** The request without its version or release. */
export function identityOf(request: string): string {
  const { name, architecture } = splitPackage(request);
  return architecture ? `${name}:${architecture}` : name;
}

export interface InstalledPackages {
  /** The machine's own architecture. */
  native: string;
  /** By `NAME:ARCHITECTURE`, and by `NAME` for the native package or else any. */
  versions: Map<string, string>;
  /** The virtual packages that native packages provide. */
  provided: Set<string>;
  /** Whether dpkg was cut off in the middle of a package. */
  unfinished: boolean;
  /** The packages whose files are in place, and whose configuration failed or never ran. */
  unconfigured: string[];
}

const DATABASE = ['/var/lib/dpkg/status', '/var/lib/dpkg/updates'];
const FIELDS = ['db:Status-Status', 'Package', 'Architecture', 'Version', 'Multi-Arch', 'Provides'];
let parsed: { stdout: string; installed: InstalledPackages } | undefined;

function parseListing(stdout: string): InstalledPackages {
  const rows = lines(stdout).map((line) => line.split('\t'));
  // dpkg's own package is what defines the native architecture.
  const native = rows.find(([, name]) => name === 'dpkg')?.[2] ?? '';
  const installed: InstalledPackages = {
    native,
    versions: new Map(),
    provided: new Set(),
    unfinished: /^(half-|unpacked|triggers-)/m.test(stdout),
    unconfigured: [],
  };
  for (const [
    status = '',
    name = '',
    architecture,
    version = '',
    multiArch,
    provides = '',
  ] of rows) {
    const isNative = architecture === native || architecture === 'all';
    if (status === 'half-configured' || status === 'unpacked')
      installed.unconfigured.push(isNative ? name : `${name}:${architecture}`);
    if (!/^(installed|triggers-)/.test(status)) continue;
    installed.versions.set(`${name}:${architecture}`, version);
    if (isNative || !installed.versions.has(name)) installed.versions.set(name, version);
    if (!isNative && multiArch !== 'foreign') continue;
    for (const [provided] of provides.matchAll(/(?<=^|, )[^\s,]+/g))
      installed.provided.add(provided);
  }
  return installed;
}

export async function installedPackages(host: Host): Promise<InstalledPackages> {
  const format = `${FIELDS.map((field) => `\${${field}}`).join('\t')}\n`;
  const stdout = await ask(host, ['dpkg-query', '--show', `--showformat=${format}`], {
    variables: PLAIN_LOCALE,
    reads: /^DPKG_(ROOT|ADMINDIR)$/,
    restsOn: () => (host.variables.DPKG_ROOT || host.variables.DPKG_ADMINDIR ? [] : DATABASE),
  });
  if (parsed?.stdout !== stdout) parsed = { stdout, installed: parseListing(stdout) };
  return parsed.installed;
}

/** The packages that dpkg was cut off in the middle of unpacking. apt takes them for installed. */
export async function halfInstalled(host: Host): Promise<string[]> {
  if (!(await installedPackages(host)).unfinished) return [];
  const format = '--showformat=${db:Status-Want} ${db:Status-Status} ${binary:Package}\n';
  const { stdout } = await host.run(['dpkg-query', '--show', format], { variables: PLAIN_LOCALE });
  return stdout.match(/(?<=^install half-installed )\S+/gm) ?? [];
}

/** The installed version of the package that a request names. Without an architecture that is the native package. */
export function installedVersion(
  request: string,
  { versions, native }: InstalledPackages,
): string | undefined {
  const { name, architecture = 'native' } = splitPackage(request);
  if (architecture === 'any') return versions.get(name);
  const wanted = architecture === 'native' ? native : architecture;
  return versions.get(`${name}:${wanted}`) ?? versions.get(`${name}:all`);
}

/** Whether a version is the one that a request asks for. `NAME=1.*` asks for any that matches. */
export function matchesVersion(request: string, version: string): boolean {
  const { version: wanted } = splitPackage(request);
  return wanted === undefined || matchNames(wanted, [version]).length > 0;
}
