import { TueError } from '../../base/error.js';
import type { RunRequest } from '../../run/plan-and-apply.js';
import type { Snapshot } from '../../schema/snapshot.js';
import { describeDifference, snapshotDifferences } from './differences.js';

export type RestoreOptions = Pick<RunRequest, 'jobs' | 'dryRun' | 'keepGoing' | 'allowBreaking'>;

/** The pass that brings an environment to a snapshot. */
export function restoring(held: Snapshot, options: RestoreOptions): RunRequest {
  return {
    ...options,
    command: 'restore',
    patterns: held.requested,
    held,
    rosDeps: held.dependencies.includes('normal'),
    testDepend: held.dependencies.includes('test'),
    docDepend: held.dependencies.includes('doc'),
    tryBranches: [],
  };
}

/** A clone with local work in the way is left alone, and then the snapshot has not been reached. */
export function shortfall(wanted: Snapshot, found: Snapshot): TueError[] {
  const missed = snapshotDifferences(wanted, found).filter(
    (one) => one.kind === 'repository' && one.wanted && one.found,
  );
  return missed.map(
    (one) =>
      new TueError('source', describeDifference(one), {
        hint: 'Commit and push, or stash, the work in it; then run the command again.',
      }),
  );
}
