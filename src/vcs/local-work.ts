import path from 'node:path';
import { listDirectory, lstat } from '../host/files.js';
import { isClone, readClone, REMOTE_TAGS } from './clone-state.js';
import { Git } from './git.js';
import { submodulesOf } from './submodules.js';

/** The part of `localWork` that a user thinks of as work. */
export async function visibleWork(git: Git): Promise<string[]> {
  return (await localWork(git)).filter((what) => /^(un|stashed)/.test(what));
}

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
  const unpushed = await git.text([
    'rev-list',
    '-1',
    '--ignore-missing',
    'HEAD',
    '--branches',
    '--not',
    '--remotes',
    `--glob=${REMOTE_TAGS}*`,
  ]);
  const tagged = await git.text([
    'rev-list',
    '-1',
    '--tags',
    '--not',
    '--remotes',
    '--branches',
    `--glob=${REMOTE_TAGS}*`,
  ]);
  // git status is blind to these. A sparse checkout marks its absent files in the same way.
  const hidden = (await git.list(['ls-files', '-v', '-z'])).filter(
    (line) => /^[a-zS]/.test(line) && lstat(path.join(git.dir, line.slice(2))),
  );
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
    [tagged, 'commits that only a tag leads to'],
    [hidden.length > 0, 'files whose changes git was told to overlook'],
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
