import path from 'node:path';
import { lstat } from '../../host/files.js';
import { isClone, readClone } from './clone-state.js';
import type { Git } from './git.js';
import { declaredSubmodules, submodulesOf } from './gitmodules.js';

/** By path from the top of the outermost clone. */
export type SubmoduleCommits = Record<string, string>;

/**
 * The commit that each submodule is at, at any depth. A submodule that is not cloned is left out.
 * Outside a sparse checkout a submodule has no folder, and counts as being at its recorded commit.
 */
export async function submoduleCommits(git: Git): Promise<SubmoduleCommits> {
  const commits = new Map<string, string>();
  for (const { path: name } of declaredSubmodules(git.dir)) {
    const inner = git.inside(name);
    const stats = lstat(inner.dir);
    if (!stats && git.host.which('git')) {
      const recorded = (await submodulesOf(git)).find((one) => one.path === name);
      if (recorded) commits.set(name, recorded.commit);
    }
    if (!stats?.isDirectory() || !isClone(inner.dir)) continue;
    const { head } = await readClone(inner);
    if (head !== undefined) commits.set(name, head);
    for (const [nested, commit] of Object.entries(await submoduleCommits(inner))) {
      commits.set(path.posix.join(name, nested), commit);
    }
  }
  return Object.fromEntries(commits);
}

/** Whether any of the submodules is absent, or at another commit. */
export async function differsFrom(git: Git, wanted: SubmoduleCommits = {}): Promise<boolean> {
  const entries = Object.entries(wanted);
  if (entries.length === 0) return false;
  const found = await submoduleCommits(git);
  return entries.some(([name, commit]) => found[name] !== commit);
}
