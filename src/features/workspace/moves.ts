// The chores that move the head of a clone.
import { TueError } from '../../base/error.js';
import { someOf } from '../../base/text.js';
import { readClone, type CloneState } from '../../vcs/git/clone-state.js';
import type { Destination } from '../../vcs/git/course.js';
import { compare } from '../../vcs/git/difference.js';
import type { Git } from '../../vcs/git/git.js';
import { makeMove } from '../../vcs/git/move.js';
import { unreferencedCommits } from '../../vcs/git/provenance.js';
import { remotesWith } from '../../vcs/git/remotes.js';
import { updateSubmodules } from '../../vcs/git/submodules.js';
import { branchTip } from '../../vcs/git/versions.js';
import type { ChorePlan, GitChore } from './chore.js';

/** Throws if leaving the current commit would lose work. */
async function checkCanLeave(git: Git, clone: CloneState): Promise<void> {
  if (clone.operation) throw new TueError('source', `a ${clone.operation} is in progress`);
  if (clone.branch === undefined && (await unreferencedCommits(git, clone)) !== 'none') {
    throw new TueError('source', 'its detached head has commits that are on no branch', {
      hint: "Give them one with 'git switch -c NAME'.",
    });
  }
}

/** Throws if the move would harm local work. Otherwise returns the function that makes the move. */
export async function planMove(
  git: Git,
  clone: CloneState,
  to: Destination,
): Promise<() => Promise<void>> {
  await checkCanLeave(git, clone);
  const from = clone.head ?? to.commit;
  const comparison = from === to.commit ? undefined : await compare(git, from, to.commit);
  const inTheWay = comparison?.inTheWay ?? [];
  if (inTheWay.length > 0) {
    throw new TueError('source', `local changes would be overwritten: ${someOf(inTheWay)}`, {
      hint: 'Commit them, stash them or move them away.',
    });
  }
  return async () => {
    await makeMove(git, clone, to);
    const hasNewUrls = comparison?.changed.has('.gitmodules');
    const obstacles = await updateSubmodules(git, { hasNewUrls });
    for (const obstacle of obstacles) git.host.reporter.warn(`${git.dir}: ${obstacle}`);
  };
}

/** Looks for a branch locally, then at `origin`, and then at the other remotes. */
function tipAnywhere(clone: CloneState, branch: string): Destination | undefined {
  const usual = branchTip(clone, branch);
  if (usual) return usual;
  const remotes = remotesWith(clone, branch).map(({ name }) => name);
  if (remotes.length > 1) {
    throw new TueError('source', `several remotes have a branch '${branch}': ${someOf(remotes)}`, {
      hint: `Choose one with 'tue ws remote-checkout REMOTE ${branch}'.`,
    });
  }
  const [remote] = remotes;
  const commit = remote && clone.refs.get(`refs/remotes/${remote}/${branch}`);
  return commit === undefined ? undefined : { branch, commit, remote };
}

export async function planCheckout(git: Git, branch: string): Promise<ChorePlan | undefined> {
  const clone = await readClone(git);
  const to = tipAnywhere(clone, branch);
  if (!to) return undefined;
  if (clone.branch === branch) return { outcome: `already on ${branch}` };
  return { outcome: `on ${branch}`, apply: await planMove(git, clone, to) };
}

export function checkingOut(branch: string): GitChore {
  return { plan: (git) => planCheckout(git, branch) };
}

async function planRevert(git: Git, seconds: number): Promise<ChorePlan | undefined> {
  const clone = await readClone(git);
  const branch = clone.branch ?? clone.heldFrom;
  const tip = branch === undefined ? undefined : branchTip(clone, branch);
  if (!tip) return { outcome: 'stays: it is on no branch' };
  const flags = ['-1', '--first-parent', '--no-show-signature', `--before=@${seconds} +0000`];
  const found = await git.text(['log', ...flags, '--format=%H %cI', tip.commit, '--']);
  const [commit, time] = found.split(' ');
  if (!commit) return { outcome: 'stays: it has no commit that old' };
  if (commit === clone.head) return undefined;
  const to = commit === tip.commit ? tip : { commit, heldFrom: branch };
  return {
    outcome: `at ${commit.slice(0, 12)} of ${branch}, from ${time}`,
    apply: await planMove(git, clone, to),
  };
}

/** Detaches the head at an older commit. The branch stays where it is. */
export function reverting(seconds: number): GitChore {
  return { plan: (git) => planRevert(git, seconds) };
}

export const undoingRevert: GitChore = {
  async plan(git) {
    const clone = await readClone(git);
    if (clone.branch === undefined && !clone.operation) await checkCanLeave(git, clone);
    return clone.heldFrom === undefined ? undefined : planCheckout(git, clone.heldFrom);
  },
};
