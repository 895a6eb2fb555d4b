import path from 'node:path';
import { exists, isDirectory, readBytes, remove, writeAtomically } from '../../host/files.js';
import type { RunOptions } from '../../host/process.js';
import type { Git } from './git.js';

/** There while files that were checked out offline may still be pointers. */
const PENDING = '.git/tue-lfs-pending';

/** Replaces LFS pointers by their files. `mayHavePointers` is for a work tree that was just written. Returns what is left undone. */
export async function fillLargeFiles(
  git: Git,
  mayHavePointers: boolean,
  options: RunOptions,
): Promise<string[]> {
  const { host, dir } = git;
  const pending = path.join(dir, PENDING);
  if (!mayHavePointers && (host.offline || !exists(pending))) return [];
  if (
    !readBytes(path.join(dir, '.gitattributes'))?.includes('filter=lfs') ||
    !host.which('git-lfs')
  )
    return [];
  if (!host.offline) {
    await git.run(['lfs', 'pull'], {
      ...options,
      connection: { name: `the LFS server of ${dir}` },
    });
    remove(pending);
    return [];
  }
  if (isDirectory(path.dirname(pending))) writeAtomically(pending, '');
  await git.attempt(['lfs', 'checkout']);
  const { stdout } = await git.attempt(['lfs', 'ls-files']);
  return /^\w+ - /m.test(stdout)
    ? ['some of its LFS files are placeholders until a run with a network']
    : [];
}
