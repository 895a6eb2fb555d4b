import path from 'node:path';
import { listDirectory } from '../host/files.js';
import { isClone, readClone } from './clone-state.js';
import { Git } from './git.js';
import { submodulesOf } from './submodules.js';

/** All that would be lost with a clone, in words; empty where a new clone could replace it. */
export async function localWork(git: Git): Promise<string[]> {
  const clone = await readClone(git);
  const status = await git.list([
    'status',
    '--porcelain',
    '-z',
    '--no-renames',
    '--untracked-files=normal',
    '--ignored',
  ]);
  const unpushed = await git.text(['rev-list', '-1', '--ignore-missing', 'HEAD', '--branches', '--not', '--remotes']);
  const signs: [found: unknown, what: string][] = [
    [clone.operation, `a ${clone.operation} in progress`],
    [status.some((line) => !/^[?!]/.test(line)), 'uncommitted changes'],
    [status.some((line) => line.startsWith('??')), 'untracked files'],
    [
      status.some((line) => line.startsWith('!!') && !/(__pycache__\/|\.pyc|\.egg-info\/)$/.test(line)),
      'ignored files',
    ],
    [clone.refs.has('refs/stash'), 'stashed changes'],
    [unpushed, 'unpushed commits'],
    [listDirectory(path.join(git.dir, '.git/worktrees')).length > 0, 'other work trees'],
  ];
  const work = signs.filter(([found]) => found).map(([, what]) => what);
  for (const submodule of await submodulesOf(git)) {
    const dir = path.join(git.dir, submodule.path);
    if (isClone(dir))
      work.push(...(await localWork(new Git(git.host, dir))).map((what) => `${what} in ${submodule.path}`));
  }
  return work;
}
