import { withoutSecrets } from '../base/secrets.js';
import type { Host } from '../host/process.js';
import type { Status, VcsType } from '../vcs/client.js';
import { usable } from '../vcs/clients.js';
import { readClone } from '../vcs/clone-state.js';
import { Git } from '../vcs/git.js';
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

export async function statusOf({ dir, name, client, wanted: asked }: Checkout, host: Host): Promise<RepositoryStatus> {
  const status = await usable(client, host).status(host, dir);
  const wanted = asked ?? (client.type === 'git' ? (await readClone(new Git(host, dir))).defaultBranch : undefined);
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
