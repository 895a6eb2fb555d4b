import { createHash } from 'node:crypto';
import path from 'node:path';
import { listDirectory, readText, remove, writeAtomically } from '../../host/files.js';
import { cacheDir } from '../../host/paths.js';
import { sourceListFiles } from './source-lists.js';

function stampFile(): string {
  return path.join(cacheDir(), 'apt-updated');
}

export function hasLists(): boolean {
  return listDirectory('/var/lib/apt/lists').some((name) => name.includes('_Packages'));
}

/** Changes with each boot, with the sources, and when the lists are wiped, as image builds do. */
export function situation(): string {
  const files = ['/proc/sys/kernel/random/boot_id', '/var/lib/dpkg/arch', ...sourceListFiles()];
  return createHash('sha256')
    .update(JSON.stringify([hasLists(), files.map((file) => [file, readText(file)])]))
    .digest('hex');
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
