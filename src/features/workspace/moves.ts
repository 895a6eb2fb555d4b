import { TueError } from '../../base/error.js';
import { someOf } from '../../base/text.js';
import { PLAIN_LOCALE, type Host } from '../../host/process.js';
import { readClone, type CloneState } from '../../vcs/git/clone-state.js';
import { compare } from '../../vcs/git/difference.js';
import { remotesWith } from '../../vcs/git/remotes.js';
import type { Git } from '../../vcs/git/git.js';
import { makeMove, type Destination } from '../../vcs/git/move.js';
import { branchTip } from '../../vcs/git/versions.js';
import { unreferencedCommits } from '../../vcs/git/provenance.js';
import { updateSubmodules } from '../../vcs/git/submodules.js';

/** Does something to one clone, or in a dry run only works it out. Returns what, or nothing where it does not apply. */
export type GitChore = (git: Git, dryRun: boolean) => Promise<string | undefined>;

export async function refuseToLeave(git: Git, clone: CloneState): Promise<void> {
  if (clone.operation) throw new TueError('source', `a ${clone.operation} is in progress`);
  if (clone.branch === undefined && (await unreferencedCommits(git, clone)) !== 'none') {
    throw new TueError('source', 'its detached head has commits that are on no branch', {
      hint: "Give them one with 'git switch -c NAME'.",
    });
  }
}

/** What git would refuse is looked for first, so that a dry run ends as the real one does. */
export async function goTo(
  git: Git,
  clone: CloneState,
  to: Destination,
  dryRun: boolean,
): Promise<void> {
  await refuseToLeave(git, clone);
  const from = clone.head ?? to.commit;
  const comparison = from === to.commit ? undefined : await compare(git, from, to.commit);
  const inTheWay = comparison?.inTheWay ?? [];
  if (inTheWay.length > 0) {
    throw new TueError('source', `local changes would be overwritten: ${someOf(inTheWay)}`, {
      hint: 'Commit them, stash them or move them away.',
    });
  }
  if (dryRun) return;
  await makeMove(git, clone, to);
  const hasNewUrls = comparison?.changed.has('.gitmodules');
  for (const why of await updateSubmodules(git, { hasNewUrls }))
    git.host.reporter.warn(`${git.dir}: ${why}`);
}

/** A local branch, else that of `origin`, else that of the one other remote that has it. */
function tipAnywhere(clone: CloneState, branch: string): Destination | undefined {
  const usual = branchTip(clone, branch);
  if (usual) return usual;
  const [remote, ...others] = remotesWith(clone, branch).map(({ name }) => name);
  if (others.length > 0) {
    throw new TueError(
      'source',
      `several remotes have a branch '${branch}': ${someOf([remote ?? '', ...others])}`,
      {
        hint: `Choose one with 'tue ws remote-checkout REMOTE ${branch}'.`,
      },
    );
  }
  const commit = remote && clone.refs.get(`refs/remotes/${remote}/${branch}`);
  return commit === undefined ? undefined : { branch, commit, remote };
}

export function checkingOut(branch: string): GitChore {
  return async (git, dryRun) => {
    const clone = await readClone(git);
    const to = tipAnywhere(clone, branch);
    if (!to || clone.branch === branch) return to && `already on ${branch}`;
    await goTo(git, clone, to, dryRun);
    return `on ${branch}`;
  };
}

/** git reads any text as some time, so `date` judges it. Returns seconds since 1970. */
export async function parseTime(text: string, host: Host): Promise<number> {
  const spaced = /^[\d.]*[a-z][\w.]*$/i.test(text) ? text.replaceAll('.', ' ') : text;
  const { status, stdout } = await host.attempt(['date', `--date=${spaced}`, '+%s'], {
    variables: PLAIN_LOCALE,
  });
  if (status === 0 && text.trim() !== '') return Number(stdout);
  throw new TueError('usage', `'${text}' is not a time`, {
    hint: "Try '2 days ago', 'last friday' or '2026-01-31 17:00'.",
  });
}

/** The branch stays where it is; the head is detached from it. */
export function reverting(seconds: number): GitChore {
  return async (git, dryRun) => {
    const clone = await readClone(git);
    const branch = clone.branch ?? clone.heldFrom;
    const tip = branch === undefined ? undefined : branchTip(clone, branch);
    if (!tip) return 'stays: it is on no branch';
    const [commit, when] = (
      await git.text([
        'log',
        '-1',
        '--first-parent',
        '--no-show-signature',
        `--before=@${seconds} +0000`,
        '--format=%H %cI',
        tip.commit,
        '--',
      ])
    ).split(' ');
    if (!commit) return 'stays: it has no commit that old';
    if (commit === clone.head) return undefined;
    await goTo(git, clone, commit === tip.commit ? tip : { commit, heldFrom: branch }, dryRun);
    return `at ${commit.slice(0, 12)} of ${branch}, from ${when}`;
  };
}

export const undoingRevert: GitChore = async (git, dryRun) => {
  const clone = await readClone(git);
  if (clone.branch === undefined && !clone.operation) await refuseToLeave(git, clone);
  return clone.heldFrom === undefined ? undefined : checkingOut(clone.heldFrom)(git, dryRun);
};
