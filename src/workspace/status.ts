import { withoutSecrets } from '../base/secrets.js';
import type { Host } from '../host/process.js';
import type { Status, VcsType } from '../vcs/client.js';
import { usable } from '../vcs/clients.js';
import { readClone } from '../vcs/clone-state.js';
import { gitStatus, startStatuses, type StatusLines } from '../vcs/git-status.js';
import { Git } from '../vcs/git.js';
import { inEach, USUAL_JOBS, type Results } from './each.js';
import type { Checkout } from './workspace.js';

export interface RepositoryStatus extends Status {
  path: string;
  type: VcsType;
  /** The version of its recipe or workspace file, or else its default branch. */
  wanted?: string;
  /** Whether it is at something else than that. */
  differs: boolean;
  needsAttention: boolean;
}

export function statusOfAll(checkouts: readonly Checkout[], host: Host): Promise<Results<RepositoryStatus>> {
  const clones = host.which('git') ? checkouts.filter(({ client }) => client.type === 'git') : [];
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
  { dir, name, client, wanted: asked }: Checkout,
  host: Host,
  started?: StatusLines,
): Promise<RepositoryStatus> {
  const git = new Git(host, dir);
  const clone = started && (await readClone(git));
  const status = await (clone ? gitStatus(git, clone, started) : usable(client, host).status(host, dir));
  const wanted = asked ?? clone?.defaultBranch;
  const differs = wanted !== undefined && wanted !== status.branch && !(await client.isAt(host, dir, wanted));
  const needsAttention = differs || Boolean(status.changes.length || status.ahead || status.behind || status.operation);
  return {
    path: name,
    type: client.type,
    ...status,
    url: status.url && withoutSecrets(status.url),
    wanted,
    differs,
    needsAttention,
  };
}
