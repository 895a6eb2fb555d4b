// What apt's archives say of packages at exact versions.
import path from 'node:path';
import type { TueError } from '../../base/error.js';
import { withoutSecrets } from '../../base/secrets.js';
import { isFile } from '../../host/files.js';
import type { LockedPackage } from '../../schema/lock.js';
import { checksumError } from '../locked-files.js';
import type { LockedByIdentity } from '../locked-set.js';
import { parseControls, plainIdentity, type Control } from './control.js';
import { splitPackage } from './installed.js';
import type { AptPrograms } from './programs.js';

const APT_CACHE = '/var/cache/apt/archives';

/** `'URL' FILE SIZE HASH`, as `--print-uris` prints it. */
const DOWNLOAD_LINE = /^'(.+)' (\S+) \d+/gm;

/** The same packages under the names that apt uses. */
export function withPlainIdentities(packages: LockedByIdentity, native: string): LockedByIdentity {
  return new Map([...packages].map(([identity, one]) => [plainIdentity(identity, native), one]));
}

export function requestsFor(packages: LockedByIdentity): string[] {
  return [...packages].map(([identity, { version }]) => `${identity}=${version}`);
}

/** The name that apt gives a package's file when it downloads it. */
export function downloadName(identity: string, { version, architecture }: LockedPackage): string {
  return `${splitPackage(identity).name}_${version.replace(':', '%3a')}_${architecture}.deb`;
}

/** The copy that apt has kept from an earlier download, if any. */
export function cachedFile(identity: string, locked: LockedPackage): string | undefined {
  const file = path.join(APT_CACHE, downloadName(identity, locked));
  return isFile(file) ? file : undefined;
}

/** `where` is the place of the file that has the other checksum. */
export function mismatchOf(
  identity: string,
  locked: LockedPackage,
  where: string,
  found: string,
): TueError {
  const what = `the system package ${identity} ${locked.version} in ${where}`;
  return checksumError(what, locked.sha256 ?? '', found);
}

/** The control data of each package that an archive serves at its locked version. The keys are plain identities. */
export async function servedControls(
  packages: LockedByIdentity,
  programs: AptPrograms,
  native: string,
): Promise<Map<string, Control>> {
  const served = new Map<string, Control>();
  if (packages.size === 0) return served;
  const { stdout } = await programs.query('apt-cache', ['show', '--', ...requestsFor(packages)]);
  for (const control of parseControls(stdout, native)) {
    // apt also shows a version that is only installed, and that one has no file.
    const isServed =
      control.file !== undefined && control.version === packages.get(control.identity)?.version;
    if (isServed && !served.has(control.identity)) served.set(control.identity, control);
  }
  return served;
}

/** For each served package: the URL of its archive, without a login. */
export async function archivesOf(
  served: ReadonlyMap<string, Control>,
  programs: AptPrograms,
): Promise<Map<string, string>> {
  const archives = new Map<string, string>();
  if (served.size === 0) return archives;
  // apt prints nothing for a file that the current folder has.
  const flags = ['--print-uris', '--allow-unauthenticated'];
  const { stdout } = await programs.query(
    'apt-get',
    ['download', ...flags, '--', ...requestsFor(served)],
    '/',
  );
  const urls = new Map(
    [...stdout.matchAll(DOWNLOAD_LINE)].map(([, url = '', name]) => [name, url]),
  );
  for (const [identity, control] of served) {
    const url = urls.get(downloadName(identity, control));
    const depth = control.file?.split('/').length ?? 0;
    const archive = url?.split('/').slice(0, -depth).join('/').replace(/\/\.$/, '');
    if (archive) archives.set(identity, withoutSecrets(archive).replaceAll(' ', '%20'));
  }
  return archives;
}
