// Adds to the statuses what the remotes say, and the branches.
import type { Host } from '../../host/process.js';
import { refuseSudoOnUserFolders } from '../../host/user.js';
import { usable } from '../../vcs/source-types.js';
import { inEach, type Results } from './each.js';
import { statusOfAll, type RepositoryStatus } from './status.js';
import type { Checkout } from './workspace.js';

type Statuses = Results<RepositoryStatus>;

/** Asks the remotes, and then reads the statuses. A remote that fails gives an error too. */
export async function fetchedStatusOfAll(
  checkouts: readonly Checkout[],
  host: Host,
): Promise<Statuses> {
  refuseSudoOnUserFolders(checkouts.map(({ dir }) => dir));
  const askable = checkouts.filter(({ source }) => source.askRemotes !== undefined);
  const asked = await inEach(askable, async ({ dir, name, source }) => {
    const incoming = await usable(source, host).askRemotes?.(host, dir);
    return [name, incoming] as const;
  });
  const answers = new Map(asked.values);
  const withAnswer = (status: RepositoryStatus): RepositoryStatus => {
    const canBeAsked = status.url !== undefined && askable.some(({ name }) => name === status.path);
    if (!canBeAsked) return { ...status, fetch: 'not-asked' };
    if (!answers.has(status.path)) return { ...status, fetch: 'failed', needsAttention: true };
    const incoming = answers.get(status.path);
    const behind = incoming === undefined ? status.behind : (status.behind ?? 0) + incoming;
    const needsAttention = status.needsAttention || Boolean(behind);
    return { ...status, fetch: 'done', behind, needsAttention };
  };
  const { values, errors } = await statusOfAll(checkouts, host);
  return { values: values.map(withAnswer), errors: [...asked.errors, ...errors] };
}

export async function withBranches(
  statuses: Statuses,
  checkouts: readonly Checkout[],
  host: Host,
): Promise<Statuses> {
  const byName = new Map(statuses.values.map((status) => [status.path, status]));
  const readable = checkouts.filter(({ name }) => byName.has(name));
  const found = await inEach(readable, async ({ dir, name, source }) => {
    const mayAsk = byName.get(name)?.fetch === 'done';
    return [name, await source.branches?.(host, dir, mayAsk)] as const;
  });
  const branches = new Map(found.values);
  return {
    values: statuses.values.map((status) => ({ ...status, branches: branches.get(status.path) })),
    errors: [...statuses.errors, ...found.errors],
  };
}
