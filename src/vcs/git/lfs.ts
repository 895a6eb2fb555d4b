import path from 'node:path';
import { capturesOf } from '../../base/captures.js';
import { carriedDir } from '../../host/carried.js';
import { linkOrCopy } from '../../host/file-operations.js';
import { exists, isDirectory, readBytes, remove, writeAtomically } from '../../host/files.js';
import type { RunOptions } from '../../host/process.js';
import type { Git } from './git.js';

/** This file exists while files that were checked out offline may still be pointers. */
const PENDING = '.git/tue-lfs-pending';

interface FillOptions {
  /** Set for a work tree that was just written. */
  mayHavePointers: boolean;
  access: RunOptions;
}

function usesLfs(dir: string): boolean {
  return readBytes(path.join(dir, '.gitattributes'))?.includes('filter=lfs') ?? false;
}

/** The path of an LFS object under the folder of the objects. */
export function largeFilePath(id: string): string {
  return `${id.slice(0, 2)}/${id.slice(2, 4)}/${id}`;
}

/** The folder of a clone's LFS objects. */
export async function largeFileStore(git: Git): Promise<string> {
  const dir = /^LocalMediaDir=(.+)$/m.exec(await git.text(['lfs', 'env']))?.[1];
  return path.resolve(git.dir, dir ?? '.git/lfs/objects');
}

/** The ids of the LFS files that are still pointers in the work tree. */
async function pointersIn(git: Git): Promise<string[]> {
  const { stdout } = await git.attempt(['lfs', 'ls-files', '--long']);
  return capturesOf(/^([0-9a-f]{64}) - /gm, stdout);
}

/** Replaces pointers by the LFS files of a pack. Returns whether no pointer is left. */
export async function fillFromPack(git: Git, packDir: string): Promise<boolean> {
  const pointers = await pointersIn(git);
  if (pointers.length === 0) return true;
  const store = await largeFileStore(git);
  for (const name of pointers.map(largeFilePath)) {
    const from = path.join(packDir, 'lfs', name);
    const to = path.join(store, name);
    if (exists(from) && !exists(to)) linkOrCopy(from, to);
  }
  const filter = await git.attempt(['config', 'filter.lfs.clean']);
  if (filter.status !== 0) await git.run(['lfs', 'install', '--local', '--skip-repo']);
  await git.attempt(['lfs', 'checkout']);
  return (await pointersIn(git)).length === 0;
}

/** Replaces LFS pointers by their files. Returns the obstacles. */
export async function fillLargeFiles(
  git: Git,
  { mayHavePointers, access }: FillOptions,
): Promise<string[]> {
  const { host, dir } = git;
  const pending = path.join(dir, PENDING);
  const isDue = mayHavePointers || (!host.offline && exists(pending));
  if (!isDue || !usesLfs(dir) || !host.which('git-lfs')) return [];
  const packDir = carriedDir(host);
  if (packDir !== undefined && (await fillFromPack(git, packDir))) {
    remove(pending);
    return [];
  }
  if (!host.offline) {
    await git.run(['lfs', 'pull'], { ...access, connection: { name: `the LFS server of ${dir}` } });
    remove(pending);
    return [];
  }
  if (isDirectory(path.dirname(pending))) writeAtomically(pending, '');
  await git.attempt(['lfs', 'checkout']);
  const hasPointers = (await pointersIn(git)).length > 0;
  return hasPointers ? ['some of its LFS files are placeholders until a run with a network'] : [];
}
