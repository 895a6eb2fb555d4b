import path from 'node:path';
import { copy, exists, writeAtomically } from '../../host/files.js';
import { FETCHED_FILE, HELD_FILE, OPERATIONS } from './clone-state.js';
import { Git } from './git.js';

/** What a shadow copies from the git folder. */
const COPIED = [
  'HEAD',
  'config',
  'refs',
  'packed-refs',
  'reftable',
  'shallow',
  'index',
  'info',
  'config.worktree',
  'logs',
  HELD_FILE,
  FETCHED_FILE,
  ...Object.keys(OPERATIONS),
];

/**
 * A shadow is a second git folder for a clone, which borrows the clone's objects and work tree.
 * A fetch into the shadow leaves the clone as it is. The shadow of a shadow is that shadow.
 */
export async function shadowOf(git: Git, dir: string): Promise<Git> {
  if (git.gitDir) return git;
  const listing = await git.text(['rev-parse', '--git-common-dir', '--git-dir']);
  const [common = '', own = ''] = listing.split('\n').map((name) => path.resolve(git.dir, name));
  writeAtomically(path.join(dir, 'objects/info/alternates'), `${path.join(common, 'objects')}\n`);
  for (const name of COPIED) {
    for (const from of new Set([common, own])) {
      if (exists(path.join(from, name))) copy(path.join(from, name), path.join(dir, name));
    }
  }
  return new Git(git.host, git.dir, dir);
}
