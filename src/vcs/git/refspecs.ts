import { ORIGIN, upstreamOf, type CloneState } from './clone-state.js';
import type { Git } from './git.js';

export const ALL_BRANCHES = '+refs/heads/*:refs/remotes/origin/*';

const BRANCH_REFSPEC = /^\+?refs\/heads\/([^:]+):refs\/remotes\/origin\/\1$/;
/** What git does not allow in the name of a branch. */
const BAD_NAME = /^$|^[-/.]|[\s~^:?*[\\\p{Cc}]|\.\.|@\{|\/[/.]|\.lock(\/|$)|[/.]$/u;

/** The names and patterns of the branches that a plain `git fetch` brings. */
function fetchedBranches({ refspecs }: CloneState): string[] {
  return refspecs
    .map((refspec) => BRANCH_REFSPEC.exec(refspec)?.[1])
    .filter((name) => name !== undefined);
}

/** A narrow clone fetches only some branches, as after `git clone --single-branch`. */
export function isNarrow(clone: CloneState): boolean {
  return !fetchedBranches(clone).includes('*');
}

export function fetchesBranch(clone: CloneState, branch: string): boolean {
  return fetchedBranches(clone).includes(branch);
}

/** Whether git would take the text for the name of a branch. */
export function canBeBranch(name: string): boolean {
  return name !== 'HEAD' && !BAD_NAME.test(name);
}

/** The refspecs for a narrow clone's own branches and some more. */
export function narrowRefspecs(clone: CloneState, more: readonly string[]): string[] {
  const names = fetchedBranches(clone);
  // Pushing a new branch does not make the clone fetch that branch.
  const branch = clone.branch ?? clone.heldFrom;
  const followed = branch === undefined ? undefined : upstreamOf(clone, branch);
  if (followed?.remote === 'origin') names.push(followed.ref.replace(ORIGIN, ''));
  // Each name becomes a pattern, because a plain name fails the fetch once its branch is gone.
  const patterns = [...names, ...more].map((name) => (name.includes('*') ? name : `${name}*`));
  return [...new Set(patterns)].map((pattern) => `+refs/heads/${pattern}:${ORIGIN}${pattern}`);
}

/** Makes a narrow clone fetch a branch, and drop the deleted ones, so that `git pull` works. */
export async function fetchAlso(git: Git, clone: CloneState, branch: string): Promise<void> {
  const before = fetchedBranches(clone);
  const isServed = (name: string): boolean => name.includes('*') || clone.refs.has(ORIGIN + name);
  if (!isNarrow(clone) || before.includes(branch) || !isServed(branch)) return;
  await git.run(['remote', 'set-branches', '--add', 'origin', branch]);
  for (const gone of before.filter((name) => !isServed(name))) {
    const pattern = `refs/heads/${gone.replace(/[.+$(){}|]/g, '\\$&')}:`;
    await git.run(['config', '--local', '--unset-all', 'remote.origin.fetch', pattern]);
  }
}
