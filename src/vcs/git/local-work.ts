import path from 'node:path';
import { isDirectory, isFile, listDirectory, lstat, realPath } from '../../host/files.js';
import { isClone, readClone, type CloneState } from './clone-state.js';
import { Git } from './git.js';
import { submodulesOf } from './gitmodules.js';
import { firstCommitOf, FROM_REMOTES, isMadeHere } from './provenance.js';

/** Something that would be lost with a clone. */
interface Work {
  description: string;
  /** Whether a user thinks of it as work, unlike for example ignored files. */
  isVisible: boolean;
}

const PYTHON_CACHE = /(__pycache__\/|\.pyc|\.egg-info\/)$/;

function visible(description: string): Work {
  return { description, isVisible: true };
}

function hidden(description: string): Work {
  return { description, isVisible: false };
}

function inFolder(work: readonly Work[], folder: string): Work[] {
  return work.map((item) => ({ ...item, description: `${item.description} in ${folder}` }));
}

/**
 * `git status` does not see changes to files that are marked assume-unchanged or skip-worktree.
 * A sparse checkout marks its absent files in the same way, so only present files count.
 */
async function hasOverlookedFiles(git: Git): Promise<boolean> {
  const files = await git.list(['ls-files', '-v', '-z']);
  return files.some((line) => /^[a-zS]/.test(line) && lstat(path.join(git.dir, line.slice(2))));
}

async function workInFiles(git: Git): Promise<Work[]> {
  const flags = ['--porcelain', '-z', '--no-renames', '--untracked-files=normal', '--ignored'];
  const status = await git.list(['status', ...flags]);
  const ignored = status.filter((line) => line.startsWith('!!'));
  const work: Work[] = [];
  if (status.some((line) => !/^[?!]/.test(line))) work.push(visible('uncommitted changes'));
  if (status.some((line) => line.startsWith('??'))) work.push(visible('untracked files'));
  if (ignored.some((line) => !PYTHON_CACHE.test(line))) work.push(hidden('ignored files'));
  if (await hasOverlookedFiles(git)) {
    work.push(hidden('files whose changes git was told to overlook'));
  }
  return work;
}

/** `served` has commits that came from a remote, whether or not the remote still has them. */
async function workInHistory(
  git: Git,
  clone: CloneState,
  served: readonly string[],
): Promise<Work[]> {
  const hasOwnCommits = async (tips: string[], except: string[] = []): Promise<boolean> => {
    const safe = [...FROM_REMOTES, ...served, ...except];
    return (
      (await git.text(['rev-list', '-1', '--ignore-missing', ...tips, '--not', ...safe])) !== ''
    );
  };
  const work: Work[] = [];
  if (clone.operation) work.push(hidden(`a ${clone.operation} in progress`));
  if (clone.refs.has('refs/stash')) work.push(visible('stashed changes'));
  if (await hasOwnCommits(['HEAD', '--branches'])) work.push(visible('unpushed commits'));
  if (await hasOwnCommits(['--tags'], ['--branches'])) {
    work.push(hidden('commits that only a tag leads to'));
  }
  // No ref tells whether notes were pushed, so all notes count.
  const hasNotes = [...clone.refs.keys()].some((ref) => ref.startsWith('refs/notes/'));
  if (hasNotes) work.push(hidden('git notes'));
  const workTrees = listDirectory(path.join(clone.gitDir, 'worktrees'));
  if (workTrees.length > 0) work.push(hidden('other work trees'));
  return work;
}

/** git leaves a branch behind in each submodule, at the commit that the remote had at first. */
function servedToSubmodule(clone: CloneState, recorded?: string): string[] {
  const commits = [firstCommitOf(clone), recorded].filter((commit) => commit !== undefined);
  return commits.filter((commit) => !isMadeHere(clone, commit));
}

/** The repositories in a `modules` folder. The name of a submodule may have slashes. */
function repositoriesUnder(dir: string): string[] {
  const folders = listDirectory(dir)
    .map((name) => path.join(dir, name))
    .filter((inner) => lstat(inner)?.isDirectory());
  return folders.flatMap((folder) => {
    const isRepository =
      isFile(path.join(folder, 'HEAD')) && isDirectory(path.join(folder, 'objects'));
    if (!isRepository) return repositoriesUnder(folder);
    return [folder, ...repositoriesUnder(path.join(folder, 'modules'))];
  });
}

/** Searches a work tree and its submodules. Their git folders are added to `visited`. */
async function workInTree(
  git: Git,
  clone: CloneState,
  served: string[],
  visited: Set<string>,
): Promise<Work[]> {
  visited.add(realPath(clone.gitDir) ?? clone.gitDir);
  const work = [...(await workInFiles(git)), ...(await workInHistory(git, clone, served))];
  for (const submodule of await submodulesOf(git)) {
    const inner = git.inside(submodule.path);
    if (isClone(inner.dir)) {
      const state = await readClone(inner);
      const innerWork = await workInTree(inner, state, servedToSubmodule(state), visited);
      work.push(...inFolder(innerWork, submodule.path));
    } else if (listDirectory(inner.dir).length > 0) {
      // git status does not look into the folder of a submodule that is not checked out.
      work.push(visible(`untracked files in ${submodule.path}`));
    }
  }
  return work;
}

async function allWork(git: Git): Promise<Work[]> {
  const visited = new Set<string>();
  const work = await workInTree(git, await readClone(git), [], visited);
  // A submodule that was deinitialised or removed still has its repository in `modules`.
  const stored = [...visited].flatMap((gitDir) => repositoriesUnder(path.join(gitDir, 'modules')));
  for (const gitDir of new Set(stored)) {
    if (visited.has(gitDir)) continue;
    const inner = new Git(git.host, gitDir, gitDir);
    const state = await readClone(inner);
    const innerWork = await workInHistory(inner, state, servedToSubmodule(state));
    work.push(...inFolder(innerWork, path.relative(realPath(git.dir) ?? git.dir, gitDir)));
  }
  return work;
}

/** Describes all that would be lost with a clone. Empty if a new clone could replace it. */
export async function localWork(git: Git): Promise<string[]> {
  const work = await allWork(git);
  return work.map(({ description }) => description);
}

/** The part of `localWork` that a user thinks of as work. */
export async function visibleWork(git: Git): Promise<string[]> {
  const work = await allWork(git);
  return work.filter(({ isVisible }) => isVisible).map(({ description }) => description);
}

/** `recorded` is the commit that the outer repository records, which is upstream's choice. */
export async function submoduleHasWork(git: Git, recorded: string): Promise<boolean> {
  const clone = await readClone(git);
  const work = await workInTree(git, clone, servedToSubmodule(clone, recorded), new Set());
  return work.length > 0;
}
