import { createHash } from 'node:crypto';
import path from 'node:path';
import { listDirectory, readText, remove, stat, writeAtomically } from '../../host/files.js';
import { cacheDir } from '../../host/paths.js';
import { isInAnyRoot } from '../../host/root/place.js';
import { sourceListFiles } from './source-lists.js';

function stampFile(): string {
  // Every root has package lists of its own, and they all share the cache.
  const root = isInAnyRoot() ? `-${stat('/')?.ino}` : '';
  return path.join(cacheDir(), `apt-updated${root}`);
}

export function hasLists(): boolean {
  return listDirectory('/var/lib/apt/lists').some((name) => name.includes('_Packages'));
}

/**
 * A hash that changes whenever the package lists need an update: at each boot, when the sources change, and when the
 * lists are deleted, as image builds do.
 */
export function situation(): string {
  const files = ['/proc/sys/kernel/random/boot_id', '/var/lib/dpkg/arch', ...sourceListFiles()];
  const contents = files.map((file) => [file, readText(file)]);
  const hashed = JSON.stringify([hasLists(), contents]);
  return createHash('sha256').update(hashed).digest('hex');
}

export function listsAreFresh(): boolean {
  return readText(stampFile()) === situation();
}

export function markListsFresh(): void {
  writeAtomically(stampFile(), situation());
}

export function markListsStale(): void {
  remove(stampFile());
}
