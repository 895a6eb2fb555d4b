import path from 'node:path';
import { isDirectory, isFile, listDirectory, lstat, realPath } from '../../host/files.js';
import { isClone, readClone, type CloneState } from './clone-state.js';
import { Git } from './git.js';
import { submodulesOf } from './gitmodules.js';
import { firstCommitOf, FROM_REMOTES, isMadeHere } from './provenance.js';

type Sign = [found: unknown, what: string];

function found(signs: readonly Sign[]): string[] {
  return signs.filter(([isFound]) => isFound).map(([, what]) => what);
}

async function workInFiles(git: Git): Promise<string[]> {
  const status = await git.list([
    'status',
    '--porcelain',
    '-z',
    '--no-renames',
    '--untracked-files=normal',
    '--ignored',
  ]);
  // git status is blind to these. A sparse checkout marks its absent files in the same way.
  const hidden = (await git.list(['ls-files', '-v', '-z'])).filter(
    (line) => /^[a-zS]/.test(line) && lstat(path.join(git.dir, line.slice(2))),
  );
  return found([
    [status.some((line) => !/^[?!]/.test(line)), 'uncommitted changes'],
    [status.some((line) => line.startsWith('??')), 'untracked files'],
    [
      status.some(
        (line) => line.startsWith('!!') && !/(__pycache__\/|\.pyc|\.egg-info\/)$/.test(line),
      ),
      'ignored files',
    ],
    [hidden.length > 0, 'files whose changes git was told to overlook'],
  ]);
}

/** `served` has commits that came from a remote, whether or not it still has them. */
async function workInHistory(
  git: Git,
  clone: CloneState,
  served: readonly string[],
): Promise<string[]> {
  const beyondRemotes = (tips: string[], more: string[] = []): Promise<string> =>
    git.text([
      'rev-list',
      '-1',
      '--ignore-missing',
      ...tips,
      '--not',
      ...FROM_REMOTES,
      ...served,
      ...more,
    ]);
  const notes = [...clone.refs.keys()].filter((ref) => ref.startsWith('refs/notes/'));
  return found([
    [clone.operation, `a ${clone.operation} in progress`],
    [clone.refs.has('refs/stash'), 'stashed changes'],
    [await beyondRemotes(['HEAD', '--branches']), 'unpushed commits'],
    [await beyondRemotes(['--tags'], ['--branches']), 'commits that only a tag leads to'],
    // No ref tells whether notes were pushed.
    [notes.length > 0, 'git notes'],
    [listDirectory(path.join(clone.gitDir, 'worktrees')).length > 0, 'other work trees'],
  ]);
}

/** git leaves a branch behind in each submodule, at the commit that the remote had at first. */
function servedToSubmodule(clone: CloneState, recorded?: string): string[] {
  const commits = [firstCommitOf(clone), recorded].filter((commit) => commit !== undefined);
  return commits.filter((commit) => !isMadeHere(clone, commit));
}

/** The repositories in a `modules` folder. The name of a submodule may have slashes. */
function repositoriesUnder(dir: string): string[] {
  return listDirectory(dir).flatMap((name) => {
    const inner = path.join(dir, name);
    if (!lstat(inner)?.isDirectory()) return [];
    const isRepository =
      isFile(path.join(inner, 'HEAD')) && isDirectory(path.join(inner, 'objects'));
    return isRepository
      ? [inner, ...repositoriesUnder(path.join(inner, 'modules'))]
      : repositoriesUnder(inner);
  });
}

/** In a work tree and those of its submodules. `visited` gets their git folders. */
async function workInTree(
  git: Git,
  clone: CloneState,
  served: string[],
  visited: Set<string>,
): Promise<string[]> {
  visited.add(realPath(clone.gitDir) ?? clone.gitDir);
  const work = [...(await workInFiles(git)), ...(await workInHistory(git, clone, served))];
  for (const submodule of await submodulesOf(git)) {
    const inner = new Git(git.host, path.join(git.dir, submodule.path));
    if (isClone(inner.dir)) {
      const state = await readClone(inner);
      const innerWork = await workInTree(inner, state, servedToSubmodule(state), visited);
      work.push(...innerWork.map((what) => `${what} in ${submodule.path}`));
    } else if (listDirectory(inner.dir).length > 0) {
      // git status does not look into the folder of a submodule that is not checked out.
      work.push(`untracked files in ${submodule.path}`);
    }
  }
  return work;
}

/** All that would be lost with a clone, in words; empty where a new clone could replace it. */
export async function localWork(git: Git): Promise<string[]> {
  const clone = await readClone(git);
  const visited = new Set<string>();
  const work = await workInTree(git, clone, [], visited);
  // A submodule that was deinitialised or removed still has its repository there.
  const stored = [...visited].flatMap((gitDir) => repositoriesUnder(path.join(gitDir, 'modules')));
  for (const gitDir of new Set(stored)) {
    if (visited.has(gitDir)) continue;
    const inner = new Git(git.host, gitDir, gitDir);
    const state = await readClone(inner);
    const innerWork = await workInHistory(inner, state, servedToSubmodule(state));
    work.push(
      ...innerWork.map(
        (what) => `${what} in ${path.relative(realPath(git.dir) ?? git.dir, gitDir)}`,
      ),
    );
  }
  return work;
}

/** The work in a submodule for which the outer repository records that commit. */
export async function submoduleWork(git: Git, recorded: string): Promise<string[]> {
  const clone = await readClone(git);
  return workInTree(git, clone, servedToSubmodule(clone, recorded), new Set());
}

/** The part of `localWork` that a user thinks of as work. */
export async function visibleWork(git: Git): Promise<string[]> {
  return (await localWork(git)).filter((what) => /^(un|stashed)/.test(what));
}
