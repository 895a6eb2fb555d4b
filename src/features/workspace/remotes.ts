// The chores that work with the remotes of a clone.
import { TueError } from '../../base/error.js';
import { lines } from '../../base/text.js';
import type { RunOptions } from '../../host/process.js';
import { gitUrl } from '../../schema/values.js';
import { originUrl, readClone } from '../../vcs/git/clone-state.js';
import type { Git } from '../../vcs/git/git.js';
import { cloneLocation } from '../../vcs/url.js';
import type { ChorePlan, GitChore } from './chore.js';
import { planCheckout, planMove } from './moves.js';

function checkName(what: string, name: string): void {
  if (/^\w[\w./+-]*$/.test(name)) return;
  throw new TueError('usage', `${JSON.stringify(name)} cannot be the name of a ${what}`);
}

/** The server's part, followed by the OWNER/NAME of `origin`. */
function urlOnServer(server: string, origin: string): string {
  const repository = cloneLocation(origin).replace(/^[^/]*\//, '');
  const separator = /[:/]$/.test(server) ? '' : '/';
  return `${server}${separator}${repository}.git`;
}

async function planRemote(
  git: Git,
  remote: string,
  server: string,
): Promise<ChorePlan | undefined> {
  const clone = await readClone(git);
  const origin = originUrl(clone);
  if (origin === undefined) return undefined;
  const url = urlOnServer(server, origin);
  const formerUrl = clone.config.get(`remote.${remote}.url`);
  const outcome = `${remote} is ${url}`;
  if (formerUrl === url) return { outcome };
  if (formerUrl === undefined) {
    return { outcome, apply: () => git.run(['remote', 'add', '--', remote, url]) };
  }
  return {
    outcome: `${outcome}, not ${formerUrl}`,
    apply: () => git.run(['remote', 'set-url', '--', remote, url]),
  };
}

export function addingRemote(remote: string, server: string): GitChore {
  checkName('remote', remote);
  if (remote === 'origin') {
    const message = "the remote 'origin' belongs to the recipes, and cannot be changed here";
    throw new TueError('source', message);
  }
  if (!gitUrl.safeParse(server).success) {
    throw new TueError('usage', `${JSON.stringify(server)} is not the start of a git URL`);
  }
  return { plan: (git) => planRemote(git, remote, server) };
}

async function planRemoteCheckout(
  git: Git,
  remote: string,
  branch: string,
): Promise<ChorePlan | undefined> {
  const clone = await readClone(git);
  const upstream = `refs/remotes/${remote}/${branch}`;
  const remoteTip = clone.refs.get(upstream);
  if (remoteTip === undefined) return undefined;
  const localTip = clone.refs.get(`refs/heads/${branch}`);
  // The move is checked before the branch is made, so that a refusal leaves no new branch.
  await planMove(git, clone, { commit: localTip ?? remoteTip });
  const follow =
    localTip === undefined
      ? ['branch', '--track', '--', branch, upstream]
      : ['branch', `--set-upstream-to=${upstream}`, '--', branch];
  return {
    outcome: `on ${branch}, which follows ${remote}`,
    async apply() {
      await git.run(follow);
      const checkout = await planCheckout(git, branch);
      await checkout?.apply?.();
    },
  };
}

export function checkingOutFrom(remote: string, branch: string): GitChore {
  checkName('remote', remote);
  checkName('branch', branch);
  return {
    chooseRemote: (remotes) => remotes.find((name) => name === remote),
    plan: (git) => planRemoteCheckout(git, remote, branch),
  };
}

/** The local branches whose remote branch is gone. */
async function staleBranches(git: Git): Promise<{ branch: string; commit: string }[]> {
  const format = '--format=%(refname:lstrip=2) %(objectname) %(upstream:track)';
  const listing = await git.text(['for-each-ref', format, 'refs/heads']);
  const stale = lines(listing).filter((line) => line.endsWith(' [gone]'));
  return stale.map((line) => {
    const [branch = '', commit = ''] = line.split(' ');
    return { branch, commit };
  });
}

async function planCleaning(git: Git, force: boolean): Promise<ChorePlan | undefined> {
  const { branch: current, defaultBranch } = await readClone(git);
  const outcomes: string[] = [];
  const actions: (() => Promise<unknown>)[] = [];
  for (const { branch, commit } of await staleBranches(git)) {
    const isMerged = (await git.text(['rev-list', '-1', commit, '--not', '--remotes'])) === '';
    if (!isMerged && !force) {
      outcomes.push(`kept ${branch}, which is not merged; --force-remove deletes it`);
      continue;
    }
    if (branch === current && defaultBranch !== undefined) {
      const checkout = await planCheckout(git, defaultBranch);
      if (checkout?.apply) actions.push(checkout.apply);
    }
    actions.push(() => git.run(['branch', '-D', '--', branch]));
    outcomes.push(`deleted ${branch}, which was at ${commit.slice(0, 12)}`);
  }
  if (outcomes.length === 0) return undefined;
  return {
    outcome: outcomes.join('; '),
    async apply() {
      for (const action of actions) await action();
    },
  };
}

/** Deletes the stale branches. A branch with commits that no remote has goes only if forced. */
export function cleaningBranches(force: boolean): GitChore {
  return { chooseRemote: ([first]) => first, plan: (git) => planCleaning(git, force) };
}

async function fetchDeep(git: Git, isShallow: boolean): Promise<void> {
  await git.run(['remote', 'set-branches', 'origin', '*']);
  const options: RunOptions = {
    terminal: 'prompts',
    connection: { name: `the remotes of ${git.dir}` },
  };
  if (isShallow) await git.run(['fetch', '--quiet', '--unshallow', 'origin'], options);
  await git.run(['fetch', '--quiet', '--all'], options);
}

/** For a clone that is shallow, or that has only one branch. */
export const fetchingDeep: GitChore = {
  async plan(git) {
    const isShallow = (await git.text(['rev-parse', '--is-shallow-repository'])) === 'true';
    return { outcome: 'has every branch and all history', apply: () => fetchDeep(git, isShallow) };
  },
};
