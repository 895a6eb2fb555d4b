// Gets the `.gem` files of a lock, and verifies them.
import path from 'node:path';
import { TueError } from '../../base/error.js';
import { checksumOf } from '../../host/checksum.js';
import { copyFile } from '../../host/file-operations.js';
import { isFile, listDirectory } from '../../host/files.js';
import { PLAIN_LOCALE, type Host } from '../../host/process.js';
import { withScratch } from '../../host/scratch.js';
import type { LockedPackage } from '../../schema/lock.js';
import { checksumError } from '../locked-files.js';

/** The runs whose gem source has not answered. They do not wait for it again. */
const unreachableFor = new WeakSet<Host>();

export function fileOf(name: string, { version, file }: LockedPackage): string {
  return path.basename(file ?? `${name}-${version}.gem`);
}

export function verify(name: string, { version, sha256 }: LockedPackage, file: string): void {
  if (sha256 === undefined) return;
  const found = checksumOf(file);
  if (found !== sha256) throw checksumError(`the gem ${name} ${version}`, sha256, found);
}

export function unservedError(name: string, { version }: LockedPackage, hint: string): TueError {
  const message = `gem finds no ${name} ${version}, which the lock asks for`;
  return new TueError('package', message, { hint });
}

/** Downloads a gem into the folder. Returns its file, or undefined if no source serves that file. */
export async function fetchGem(
  name: string,
  locked: LockedPackage,
  folder: string,
  host: Host,
): Promise<string | undefined> {
  if (host.offline || unreachableFor.has(host)) return undefined;
  const command = ['gem', 'fetch', name, `--version=${locked.version}`];
  // Otherwise gem prefers a build for this platform.
  if (locked.file === `${name}-${locked.version}.gem`) command.push('--platform=ruby');
  return withScratch(async (cwd) => {
    const connection = { name: `the source of the gem ${name}` };
    const outcome = await host.attempt(command, { cwd, variables: PLAIN_LOCALE, connection });
    const fetched = listDirectory(cwd).find((one) => one === (locked.file ?? one));
    if (outcome.status !== 0 || fetched === undefined) {
      const isUnreachable = outcome.stalled ?? outcome.stderr.includes('Unable to download data');
      if (isUnreachable) unreachableFor.add(host);
      return undefined;
    }
    const file = path.join(folder, fetched);
    copyFile(path.join(cwd, fetched), file);
    return file;
  });
}

/** Copies a gem into the folder, if `from` is there. Returns the copy. */
export function copyGem(from: string, folder: string): string | undefined {
  if (!isFile(from)) return undefined;
  const file = path.join(folder, path.basename(from));
  copyFile(from, file);
  return file;
}
