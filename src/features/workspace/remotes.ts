import path from 'node:path';
import { TueError } from '../../base/error.js';
import { lines } from '../../base/text.js';
import type { RunOptions } from '../../host/process.js';
import { withScratch } from '../../host/scratch.js';
import { gitUrl } from '../../schema/values.js';
import { readClone } from '../../vcs/git/clone-state.js';
import { remotesOf } from '../../vcs/git/remotes.js';
import { cloneLocation } from '../../vcs/url.js';
import type { Git } from '../../vcs/git/git.js';
import { fetchRemote } from '../../vcs/git/remote.js';
import { shadowOf } from '../../vcs/git/shadow.js';
import { checkingOut, goTo, type GitChore } from './moves.js';

function checkName(what: string, name: string): void {
  if (!/^\w[\w./+-]*$/.test(name))
    throw new TueError('usage', `${JSON.stringify(name)} cannot be the name of a ${what}`);
}

/** A dry run asks the remote too, but fetches into a shadow of the clone. */
function fetching(choose: (remotes: string[]) => string | undefined, chore: GitChore): GitChore {
  return async (git, dryRun) => {
    const remote = choose(remotesOf(await readClone(git)).map(({ name }) => name));
    if (remote === undefined) return undefined;
    const work = async (view: Git): ReturnType<GitChore> => {
      await fetchRemote(view, remote, {});
      return chore(view, dryRun);
    };
    return dryRun
      ? withScratch(async (scratch) => work(await shadowOf(git, path.join(scratch, 'git'))))
      : work(git);
  };
}

/** The remote's URL is the server's, followed by the OWNER/NAME of `origin`. */
export function addingRemote(remote: string, server: string): GitChore {
  checkName('remote', remote);
  if (remote === 'origin')
    throw new TueError(
      'source',
      "the remote 'origin' belongs to the recipes, and cannot be changed here",
    );
  if (!gitUrl.safeParse(server).success)
    throw new TueError('usage', `${JSON.stringify(server)} is not the start of a git URL`);
  return async (git, dryRun) => {
    const { config } = await readClone(git);
    const [origin, old] = [config.get('remote.origin.url'), config.get(`remote.${remote}.url`)];
    if (origin === undefined) return undefined;
    const url = `${server}${/[:/]$/.test(server) ? '' : '/'}${cloneLocation(origin).replace(/^[^/]*\//, '')}.git`;
    if (!dryRun && old !== url)
      await git.run(['remote', old === undefined ? 'add' : 'set-url', '--', remote, url]);
    return `${remote} is ${url}${old === undefined || old === url ? '' : `, not ${old}`}`;
  };
}

export function checkingOutFrom(remote: string, branch: string): GitChore {
  checkName('remote', remote);
  checkName('branch', branch);
  const chore: GitChore = async (git, dryRun) => {
    const [clone, upstream] = [await readClone(git), `refs/remotes/${remote}/${branch}`];
    const tip = clone.refs.get(upstream);
    if (tip === undefined) return undefined;
    // Tried first, so that a refusal leaves no new branch.
    await goTo(git, clone, { commit: clone.refs.get(`refs/heads/${branch}`) ?? tip }, true);
    if (!dryRun) {
      await git.run([
        'branch',
        ...(clone.refs.has(`refs/heads/${branch}`)
          ? [`--set-upstream-to=${upstream}`, '--', branch]
          : ['--track', '--', branch, upstream]),
      ]);
      await checkingOut(branch)(git, false);
    }
    return `on ${branch}, which follows ${remote}`;
  };
  return fetching((remotes) => remotes.find((name) => name === remote), chore);
}

/** Deletes the local branches whose remote branch is gone. One with commits of its own goes only when forced. */
export function cleaningBranches(force: boolean): GitChore {
  const chore: GitChore = async (git, dryRun) => {
    const clone = await readClone(git);
    const listing = await git.text([
      'for-each-ref',
      '--format=%(refname:lstrip=2) %(objectname) %(upstream:track)',
      'refs/heads',
    ]);
    const done: string[] = [];
    for (const [branch = '', commit = ''] of lines(listing)
      .filter((line) => line.endsWith(' [gone]'))
      .map((line) => line.split(' '))) {
      const isMerged = (await git.text(['rev-list', '-1', commit, '--not', '--remotes'])) === '';
      if (!isMerged && !force) {
        done.push(`kept ${branch}, which is not merged; --force-remove deletes it`);
        continue;
      }
      if (branch === clone.branch && clone.defaultBranch !== undefined)
        await checkingOut(clone.defaultBranch)(git, dryRun);
      if (!dryRun) await git.run(['branch', '-D', '--', branch]);
      done.push(`deleted ${branch}, which was at ${commit.slice(0, 12)}`);
    }
    return done.join('; ') || undefined;
  };
  return fetching(([first]) => first, chore);
}

/** For a clone that was made of one branch, or shallow. */
export const fetchingDeep: GitChore = async (git, dryRun) => {
  const isShallow = (await git.text(['rev-parse', '--is-shallow-repository'])) === 'true';
  if (!dryRun) {
    await git.run(['remote', 'set-branches', 'origin', '*']);
    const options: RunOptions = {
      terminal: 'prompts',
      connection: { name: `the remotes of ${git.dir}` },
    };
    if (isShallow) await git.run(['fetch', '--quiet', '--unshallow', 'origin'], options);
    await git.run(['fetch', '--quiet', '--all'], options);
  }
  return 'has every branch and all history';
};
