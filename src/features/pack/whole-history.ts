// Finds a repository with all the history of a commit. The user's clone stays as it is.
import path from 'node:path';
import { TueError } from '../../base/error.js';
import { exists, remove } from '../../host/files.js';
import type { Host } from '../../host/process.js';
import { isClone, originUrl, readClone, type CloneState } from '../../vcs/git/clone-state.js';
import { checkContact, contact, fetchVersion } from '../../vcs/git/fetch.js';
import { FETCH, Git } from '../../vcs/git/git.js';
import { FROM_DISK } from '../../vcs/git/object-cache.js';
import { overNetwork } from '../../vcs/shared/transport.js';

export interface History {
  git: Git;
  state: CloneState;
  /** The branch that the user's clone follows. */
  branch?: string;
}

function isWhole({ config, commonDir }: CloneState): boolean {
  const isPartial = config.has('remote.origin.promisor') || config.has('extensions.partialclone');
  return !isPartial && !exists(path.join(commonDir, 'shallow'));
}

async function cloneAgain(host: Host, url: string, dir: string): Promise<Git> {
  const outcome = await overNetwork(host, url, {}, (options) => {
    remove(dir);
    const args = ['clone', '--quiet', '--no-checkout', '--origin', 'origin', '--', url, dir];
    return new Git(host, path.dirname(dir)).attempt(args, options);
  });
  checkContact(outcome, `fetch the whole history of ${url}`);
  return new Git(host, dir);
}

/** A commit that was never pushed is only in the user's clone. */
async function fetchUnpushed(git: Git, dir: string, commit: string): Promise<void> {
  const server = '--upload-pack=git -c uploadpack.allowAnySHA1InWant=true upload-pack';
  await contact(git, dir, [...FETCH, server, '--', dir, commit], { variables: FROM_DISK });
}

/** A sparse, shallow or missing clone is cloned again, to the free path `spare`. */
export async function wholeHistoryOf(
  host: Host,
  { dir, url, commit }: { dir: string; url: string; commit: string },
  spare: string,
): Promise<History> {
  const own = new Git(host, dir);
  const state = isClone(dir) ? await readClone(own) : undefined;
  const branch = state?.branch ?? state?.heldFrom;
  const hasAll = state && isWhole(state) && (state.head === commit || (await own.commitOf(commit)));
  if (hasAll) return { git: own, state, branch };

  // The clone's own URL may have the credentials.
  const remote = (state && originUrl(state)) ?? url;
  const git = await cloneAgain(host, remote, spare);
  if (!(await git.commitOf(commit))) await fetchVersion(git, remote, commit, {});
  if (state && !(await git.commitOf(commit))) await fetchUnpushed(git, dir, commit);
  if (await git.commitOf(commit)) return { git, state: await readClone(git), branch };
  throw new TueError('source', `neither ${dir} nor ${url} has the locked commit ${commit}`);
}
