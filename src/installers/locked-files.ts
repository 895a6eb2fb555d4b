// What the package managers say about the files of a lock.
import { TueError } from '../base/error.js';
import { withoutSecrets } from '../base/secrets.js';
import { someOf } from '../base/text.js';
import type { Host } from '../host/process.js';
import type { LockedSet } from './locked-set.js';

export const UNSERVED_HINT =
  "If the locked version is no longer served, install from a pack: 'tue-get pack' writes one while the files can still be had.";

export const UNPACKABLE_HINT =
  'Check the network. If the locked version is no longer served, update it and write a new lock.';

/** `what` is, for example: the gem rake 13.0.6 */
export function checksumError(what: string, locked: string, found: string): TueError {
  const message = `${what} has the SHA-256 ${found}, but the lock has ${locked}`;
  return new TueError('checksum', message, {
    hint: "The file was damaged or replaced, and has not been installed. If you trust the new file, delete the package's sha256 from the lock.",
  });
}

/** A URL as a lock's `archive`. A folder of this machine means nothing on another machine. */
export function archiveOf(url: string): string | undefined {
  return /^https?:\/\/\S+$/.test(url) ? withoutSecrets(url) : undefined;
}

export function warnOfNoChecksum(label: string, names: readonly string[], host: Host): void {
  if (names.length === 0) return;
  const why = host.offline ? 'this run is offline' : 'no source that answers has the file';
  host.reporter.warn(
    `the lock has only the version, and no checksum, of the ${label} ${someOf(names)}: ${why}`,
  );
}

/** For packages that a run asks for and the lock lacks. A script may ask only on some machines. */
export function checkCovered(
  label: string,
  lacking: readonly string[],
  lock: LockedSet,
  host: Host,
): void {
  if (!lock.isWhole || lacking.length === 0) return;
  const message = withoutSecrets(`the lock does not have the ${label} ${someOf(lacking)}`);
  const hint = "Sync without --strict, then run 'tue-get lock'.";
  if (lock.strict) throw new TueError('package', message, { hint });
  host.reporter.warn(`${message}, so the newest version that fits is installed`);
}
