import { matchNames } from '../../base/glob.js';
import { lines } from '../../base/text.js';
import { ask, type Question } from '../../host/memo.js';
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

export function isPackageFile(request: string): boolean {
  return request.startsWith('/');
}

/** The request without its version or release. */
export function identityOf(request: string): string {
  const { name, architecture } = splitPackage(request);
  return architecture ? `${name}:${architecture}` : name;
}

export interface InstalledPackages {
  /** The machine's own architecture. */
  native: string;
  /** By `NAME:ARCHITECTURE` and by `NAME`. A bare name means the native package, or a foreign one if none is native. */
  versions: Map<string, string>;
  /** The virtual packages that native packages provide. */
  provided: Set<string>;
  /** Whether dpkg was interrupted in the middle of a package. */
  unfinished: boolean;
  /** The packages whose files are in place, and whose configuration failed or never ran. */
  unconfigured: string[];
}

const DATABASE = ['/var/lib/dpkg/status', '/var/lib/dpkg/updates'];
const FIELDS = ['db:Status-Status', 'Package', 'Architecture', 'Version', 'Multi-Arch', 'Provides'];
const LISTING_FORMAT = FIELDS.map((field) => '${' + field + '}').join('\t') + '\n';

/** One line of dpkg-query's listing. */
interface Row {
  status: string;
  name: string;
  architecture?: string;
  version: string;
  multiArch?: string;
  provides: string;
}

function parseRow(line: string): Row {
  const fields = line.split('\t');
  const [status = '', name = '', architecture, version = '', multiArch, provides = ''] = fields;
  return { status, name, architecture, version, multiArch, provides };
}

/** The names in a field such as `editor, libgrid (= 2.0)`. */
function namesIn(field: string): string[] {
  return field.match(/(?<=^|, )[^\s,]+/g) ?? [];
}

function parseListing(stdout: string): InstalledPackages {
  const rows = lines(stdout).map(parseRow);
  // The native architecture is that of dpkg's own package.
  const native = rows.find(({ name }) => name === 'dpkg')?.architecture ?? '';
  const versions = new Map<string, string>();
  const provided = new Set<string>();
  const unconfigured: string[] = [];
  for (const { status, name, architecture, version, multiArch, provides } of rows) {
    const isNative = architecture === native || architecture === 'all';
    const fullName = `${name}:${architecture}`;
    if (status === 'half-configured' || status === 'unpacked') {
      unconfigured.push(isNative ? name : fullName);
    }
    const isInstalled = status === 'installed' || status.startsWith('triggers-');
    if (!isInstalled) continue;
    versions.set(fullName, version);
    if (isNative || !versions.has(name)) versions.set(name, version);
    const servesNativePackages = isNative || multiArch === 'foreign';
    if (!servesNativePackages || provides === '') continue;
    for (const virtual of namesIn(provides)) provided.add(virtual);
  }
  const unfinished = /^(half-|unpacked|triggers-)/m.test(stdout);
  return { native, versions, provided, unfinished, unconfigured };
}

/** A run asks for the listing many times, and mostly gets the same text. */
let lastParsed: { stdout: string; installed: InstalledPackages } | undefined;

/** What an answer of dpkg-query rests on. */
export function databaseOf({ variables }: Host): Question {
  const usesOtherDatabase = Boolean(variables.DPKG_ROOT || variables.DPKG_ADMINDIR);
  return {
    variables: PLAIN_LOCALE,
    reads: /^DPKG_(ROOT|ADMINDIR)$/,
    restsOn: () => (usesOtherDatabase ? [] : DATABASE),
  };
}

export async function installedPackages(host: Host): Promise<InstalledPackages> {
  const command = ['dpkg-query', '--show', `--showformat=${LISTING_FORMAT}`];
  const stdout = await ask(host, command, databaseOf(host));
  if (lastParsed?.stdout !== stdout) lastParsed = { stdout, installed: parseListing(stdout) };
  return lastParsed.installed;
}

/** The packages whose unpacking was interrupted. apt counts them as installed. */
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
  const actual = architecture === 'native' ? native : architecture;
  return versions.get(`${name}:${actual}`) ?? versions.get(`${name}:all`);
}

/** Whether a request accepts a version. The request's version may be a pattern, as in `NAME=1.*`. */
export function matchesVersion(request: string, version: string): boolean {
  const { version: pattern } = splitPackage(request);
  return pattern === undefined || matchNames(pattern, [version]).length > 0;
}
