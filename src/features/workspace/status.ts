import { withoutSecrets } from '../../base/secrets.js';
import type { Host } from '../../host/process.js';
import type { CheckoutType } from '../../schema/entries.js';
import type { Branches, Status } from '../../vcs/source.js';
import { usable } from '../../vcs/source-types.js';
import { readClone, type CloneState } from '../../vcs/git/clone-state.js';
import { countUnpushed, remotesOf } from '../../vcs/git/remotes.js';
import { gitStatus, startStatuses, type StatusLines } from '../../vcs/git/status.js';
import { isSameRepository } from '../../vcs/url.js';
import { Git } from '../../vcs/git/git.js';
import { inEach, USUAL_JOBS, type Results } from './each.js';
import type { Checkout } from './workspace.js';

export interface RepositoryStatus extends Status {
  path: string;
  type: CheckoutType;
  /** The version of its recipe or workspace file, or else its default branch. */
  wanted?: string;
  /** Whether the checkout is at another version than `wanted`. */
  differs: boolean;
  /** For a git branch that follows none: its commits that are on no remote. */
  unpushed?: number;
  stashes?: number;
  /** The workspace file's URL, where the repository does not have that one. */
  listedUrl?: string;
  /** Set if a fetch was wanted. An archive, or a repository without a remote, is not asked. */
  fetch?: 'done' | 'failed' | 'not-asked';
  branches?: Branches;
  needsAttention: boolean;
}

export function statusOfAll(
  checkouts: readonly Checkout[],
  host: Host,
): Promise<Results<RepositoryStatus>> {
  const clones = host.which('git') ? checkouts.filter(({ source }) => source.type === 'git') : [];
  const dirs = clones.map(({ dir }) => dir);
  const started = startStatuses(host, dirs);
  // The clones only wait for their lines, so they need not take turns.
  return inEach(
    checkouts,
    (checkout) => statusOf(checkout, host, started.get(checkout.dir)),
    USUAL_JOBS + started.size,
  );
}

/** An archive's folder counts both as the recipe abbreviates it and by its full name. */
async function isAt({ dir, source }: Checkout, host: Host, version: string): Promise<boolean> {
  if (await source.isAt(host, dir, version)) return true;
  return version === (await source.folderTaken?.(host, dir));
}

async function countStashes(git: Git, clone: CloneState): Promise<number | undefined> {
  if (!clone.refs.has('refs/stash')) return undefined;
  return Number(await git.text(['rev-list', '--walk-reflogs', '--count', 'refs/stash']));
}

/** The URL from the workspace file, unless the checkout has that URL. */
function unmetUrl({ listedUrl }: Checkout, urls: readonly string[]): string | undefined {
  if (!listedUrl) return undefined;
  const listed = withoutSecrets(listedUrl);
  return urls.some((url) => isSameRepository(url, listed)) ? undefined : listed;
}

/** `started` is set for a git clone. */
async function statusOf(
  checkout: Checkout,
  host: Host,
  started?: StatusLines,
): Promise<RepositoryStatus> {
  const { dir, name, source } = checkout;
  const git = new Git(host, dir);
  const clone = started && (await readClone(git));
  const status = clone
    ? await gitStatus(git, clone, started)
    : await usable(source, host).status(host, dir);
  const { branch, changes, ahead, behind, operation } = status;

  const wanted = checkout.requestedVersion ?? clone?.defaultBranch;
  const differs =
    wanted !== undefined && wanted !== branch && !(await isAt(checkout, host, wanted));
  const followsNothing = branch !== undefined && ahead === undefined;
  const unpushed = clone && followsNothing ? await countUnpushed(git, clone) : undefined;
  const stashes = clone && (await countStashes(git, clone));
  const remoteUrls = clone ? remotesOf(clone).map(({ url }) => url) : [status.url ?? ''];
  const urls = remoteUrls.filter(Boolean).map((url) => withoutSecrets(url));
  const listedUrl = unmetUrl(checkout, urls);
  const signs = [differs, changes.length, ahead, behind, operation, unpushed, stashes, listedUrl];
  return {
    path: name,
    type: source.type,
    ...status,
    url: urls[0],
    wanted,
    differs,
    unpushed,
    stashes,
    listedUrl,
    needsAttention: signs.some(Boolean),
  };
}
