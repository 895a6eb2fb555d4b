import path from 'node:path';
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

/** Replaces LFS pointers by their files. Returns the obstacles. */
export async function fillLargeFiles(
  git: Git,
  { mayHavePointers, access }: FillOptions,
): Promise<string[]> {
  const { host, dir } = git;
  const pending = path.join(dir, PENDING);
  const isDue = mayHavePointers || (!host.offline && exists(pending));
  if (!isDue || !usesLfs(dir) || !host.which('git-lfs')) return [];
  if (!host.offline) {
    await git.run(['lfs', 'pull'], { ...access, connection: { name: `the LFS server of ${dir}` } });
    remove(pending);
    return [];
  }
  if (isDirectory(path.dirname(pending))) writeAtomically(pending, '');
  await git.attempt(['lfs', 'checkout']);
  const { stdout } = await git.attempt(['lfs', 'ls-files']);
  const hasPointers = /^\w+ - /m.test(stdout);
  return hasPointers ? ['some of its LFS files are placeholders until a run with a network'] : [];
}
