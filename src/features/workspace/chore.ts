import path from 'node:path';
import { withScratch } from '../../host/scratch.js';
import { readClone } from '../../vcs/git/clone-state.js';
import { fetchRemote } from '../../vcs/git/fetch.js';
import type { Git } from '../../vcs/git/git.js';
import { remotesOf } from '../../vcs/git/remotes.js';
import { shadowOf } from '../../vcs/git/shadow.js';

/** What a chore will do to one clone. */
export interface ChorePlan {
  /** The result, in words for the user. */
  outcome: string;
  /** Absent if there is nothing to change. */
  apply?: () => Promise<unknown>;
}

/** One thing that a command does to every git clone. */
export interface GitChore {
  /** Picks the remote to fetch before planning. A clone for which it picks none is skipped. */
  chooseRemote?: (remotes: readonly string[]) => string | undefined;
  /** Only reads. Undefined if the chore does not apply to the clone. */
  plan(git: Git): Promise<ChorePlan | undefined>;
}

async function remoteFor(git: Git, chore: GitChore): Promise<string | undefined> {
  const remotes = remotesOf(await readClone(git));
  return chore.chooseRemote?.(remotes.map(({ name }) => name));
}

/** Returns the outcome, or undefined if the chore does not apply. */
export async function doChore(git: Git, chore: GitChore): Promise<string | undefined> {
  if (chore.chooseRemote) {
    const remote = await remoteFor(git, chore);
    if (remote === undefined) return undefined;
    await fetchRemote(git, remote);
  }
  const plan = await chore.plan(git);
  await plan?.apply?.();
  return plan?.outcome;
}

/** As `doChore`, but stops after the plan. A fetch goes into a shadow of the clone. */
export async function previewChore(git: Git, chore: GitChore): Promise<string | undefined> {
  if (!chore.chooseRemote) return (await chore.plan(git))?.outcome;
  const remote = await remoteFor(git, chore);
  if (remote === undefined) return undefined;
  return withScratch(async (scratch) => {
    const shadow = await shadowOf(git, path.join(scratch, 'git'));
    await fetchRemote(shadow, remote);
    return (await chore.plan(shadow))?.outcome;
  });
}
