import path from 'node:path';
import { TueError } from '../base/error.js';
import { exists } from '../host/files.js';
import { lastWords, type Outcome, type RunOptions } from '../host/process.js';
import { isClone, readClone } from './clone-state.js';
import { Git } from './git.js';
import { hasUnreferencedCommits } from './move.js';
import { offlineError, overNetwork } from './transport.js';

export interface Submodule {
  path: string;
  /** The commit that the outer repository records. */
  commit: string;
}

export async function submodulesOf(git: Git): Promise<Submodule[]> {
  return (await git.list(['ls-files', '--stage', '-z'])).flatMap((line) => {
    const [, commit, file] = /^160000 (\w+) 0\t(.*)$/s.exec(line) ?? [];
    return commit && file ? [{ commit, path: file }] : [];
  });
}

async function obstacleIn(inner: Git, commit: string): Promise<string | undefined> {
  const clone = await readClone(inner);
  if (clone.operation) return `a ${clone.operation} is in progress`;
  if (clone.branch === undefined) {
    return (await hasUnreferencedCommits(inner)) ? 'it has commits that are on no branch' : undefined;
  }
  const own = await inner.text(['rev-list', '-1', '--ignore-missing', 'HEAD', '--not', '--remotes', commit]);
  return own ? `its branch ${clone.branch} has unpushed commits` : undefined;
}

async function update(git: Git, submodule: Submodule, options: RunOptions): Promise<Outcome> {
  const flags = ['--init', '--checkout', ...(git.host.offline ? ['--no-fetch'] : [])];
  const args = ['submodule', '--quiet', 'update', ...flags, '--', submodule.path];
  // It counts towards the outer repository's host, where submodules mostly are.
  const url = (await readClone(git)).config.get('remote.origin.url') ?? git.dir;
  return overNetwork(git.host, url, options, (all) => git.attempt(args, all));
}

/** Brings submodules to their recorded commits. Returns, for each that is left as it is, the reason. */
export async function updateSubmodules(git: Git, options: RunOptions = {}): Promise<string[]> {
  if (!exists(path.join(git.dir, '.gitmodules'))) return [];
  const left: string[] = [];
  for (const submodule of await submodulesOf(git)) {
    const inner = new Git(git.host, path.join(git.dir, submodule.path));
    // Outside a sparse checkout.
    if (!exists(inner.dir)) continue;
    const present = isClone(inner.dir);
    if (!present || (await readClone(inner)).head !== submodule.commit) {
      let obstacle = present ? await obstacleIn(inner, submodule.commit) : undefined;
      if (obstacle === undefined) {
        if (present) await git.run(['submodule', '--quiet', 'sync', '--', submodule.path]);
        const outcome = await update(git, submodule, options);
        if (outcome.status !== 0 && !present) {
          throw git.host.offline
            ? offlineError(`the submodule ${submodule.path} is not cloned`)
            : new TueError('source', `git submodule failed in ${git.dir}`, { output: lastWords(outcome) });
        }
        if (outcome.status !== 0) obstacle = lastWords(outcome, 4);
      }
      if (obstacle !== undefined) left.push(`its submodule ${submodule.path} stays where it is: ${obstacle}`);
    }
    left.push(...(await updateSubmodules(inner, options)));
  }
  return left;
}
