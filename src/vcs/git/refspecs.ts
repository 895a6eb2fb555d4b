import { upstreamOf, type CloneState } from './clone-state.js';
import type { Git } from './git.js';

export const ALL_BRANCHES = '+refs/heads/*:refs/remotes/origin/*';

/** The names and patterns of the branches that a plain `git fetch` brings. */
function fetchedBranches({ refspecs }: CloneState): string[] {
  return refspecs.flatMap(
    (refspec) => /^\+?refs\/heads\/([^:]+):refs\/remotes\/origin\/\1$/.exec(refspec)?.[1] ?? [],
  );
}

/** Whether the clone fetches only some branches, as after `git clone --depth 1` or `--single-branch`. */
export function isNarrow(clone: CloneState): boolean {
  return !fetchedBranches(clone).includes('*');
}

export function fetchesBranch(clone: CloneState, branch: string): boolean {
  return fetchedBranches(clone).includes(branch);
}

/** Whether git would take the text for the name of a branch. */
export function canBeBranch(name: string): boolean {
  return (
    name !== 'HEAD' &&
    !/^$|^[-/.]|[\s~^:?*[\\\p{Cc}]|\.\.|@\{|\/[/.]|\.lock(\/|$)|[/.]$/u.test(name)
  );
}

/** For a narrow clone: its branches and some more. Each is a pattern, since a plain name that is gone fails the fetch. */
export function narrowRefspecs(clone: CloneState, more: readonly string[]): string[] {
  // Pushing a new branch does not make the clone fetch it.
  const followed = clone.branch === undefined ? undefined : upstreamOf(clone, clone.branch);
  const own =
    followed?.remote === 'origin' ? [followed.ref.replace('refs/remotes/origin/', '')] : [];
  const patterns = [...fetchedBranches(clone), ...own, ...more].map((name) =>
    name.includes('*') ? name : `${name}*`,
  );
  return [...new Set(patterns)].map(
    (pattern) => `+refs/heads/${pattern}:refs/remotes/origin/${pattern}`,
  );
}

/** Makes a narrow clone fetch a branch from now on, and forget those that are gone, so that `git pull` works in it. */
export async function fetchAlso(git: Git, clone: CloneState, branch: string): Promise<void> {
  const before = fetchedBranches(clone);
  const isServed = (name: string): boolean =>
    name.includes('*') || clone.refs.has(`refs/remotes/origin/${name}`);
  if (!isNarrow(clone) || before.includes(branch) || !isServed(branch)) return;
  await git.run(['remote', 'set-branches', '--add', 'origin', branch]);
  for (const gone of before.filter((name) => !isServed(name))) {
    const pattern = `refs/heads/${gone.replace(/[.+$(){}|]/g, '\\$&')}:`;
    await git.run(['config', '--local', '--unset-all', 'remote.origin.fetch', pattern]);
  }
}
