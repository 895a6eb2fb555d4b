import { withoutSecrets } from '../../base/secrets.js';
import type { Host } from '../../host/process.js';
import type { CheckoutType } from '../../schema/entries.js';
import type { Status } from '../../vcs/source.js';
import { usable } from '../../vcs/source-types.js';
import { readClone } from '../../vcs/git/clone-state.js';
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
  /** Whether it is at something else than that. */
  differs: boolean;
  /** For a git branch that follows none: its commits that are on no remote. */
  unpushed?: number;
  stashes?: number;
  /** The workspace file's URL, where the repository does not have that one. */
  listedUrl?: string;
  needsAttention: boolean;
}

export function statusOfAll(
  checkouts: readonly Checkout[],
  host: Host,
): Promise<Results<RepositoryStatus>> {
  const clones = host.which('git') ? checkouts.filter(({ source }) => source.type === 'git') : [];
  const started = startStatuses(
    host,
    clones.map(({ dir }) => dir),
  );
  // The clones only wait for their lines, so they need not take turns.
  return inEach(
    checkouts,
    (checkout) => statusOf(checkout, host, started.get(checkout.dir)),
    USUAL_JOBS + started.size,
  );
}

async function statusOf(
  { dir, name, source, wanted: asked, listedUrl: listed }: Checkout,
  host: Host,
  started?: StatusLines,
): Promise<RepositoryStatus> {
  const git = new Git(host, dir);
  const clone = started && (await readClone(git));
  const status = await (clone
    ? gitStatus(git, clone, started)
    : usable(source, host).status(host, dir));
  const wanted = asked ?? clone?.defaultBranch;
  const differs =
    wanted !== undefined &&
    wanted !== status.branch &&
    !(await source.isAt(host, dir, wanted)) &&
    wanted !== (await source.folderTaken?.(host, dir));
  const unpushed =
    clone?.branch !== undefined && status.ahead === undefined
      ? await countUnpushed(git, clone)
      : undefined;
  const stashes = clone?.refs.has('refs/stash')
    ? Number(await git.text(['rev-list', '--walk-reflogs', '--count', 'refs/stash']))
    : undefined;
  const urls = (clone ? remotesOf(clone) : [status]).flatMap(({ url }) =>
    url ? withoutSecrets(url) : [],
  );
  const listedUrl = [listed && withoutSecrets(listed)].find(
    (one) => one && !urls.some((url) => isSameRepository(url, one)),
  );
  const { changes, ahead, behind, operation } = status;
  const needsAttention = [
    differs,
    changes.length,
    ahead,
    behind,
    operation,
    unpushed,
    stashes,
    listedUrl,
  ].some(Boolean);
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
    needsAttention,
  };
}
