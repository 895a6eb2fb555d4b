import { TueError } from '../../base/error.js';
import type { RunRequest, RunResult } from '../../run/request.js';
import type { Snapshot } from '../../schema/snapshot.js';
import { describeDifference } from './differences.js';
import { snapshotDifferences } from './snapshot-differences.js';

export type RestoreOptions = Pick<RunRequest, 'jobs' | 'keepGoing' | 'allowBreaking'>;

/** The request that brings an environment to a snapshot. */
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

/** An error for each clone that has not reached the snapshot, since local work was in the way. */
export function shortfall(goal: Snapshot, found: Snapshot): TueError[] {
  const hint = 'Commit and push, or stash, the work in it; then run the command again.';
  return snapshotDifferences(goal, found)
    .filter((one) => one.kind === 'repository' && one.wanted && one.found)
    .map((one) => new TueError('source', describeDifference(one), { hint }));
}

/** A restore that has missed its goal has not succeeded for any target. */
export function unlessMissed(result: RunResult, errors: TueError[]): RunResult {
  return errors.length > 0 ? { ...result, errors, succeeded: [] } : result;
}
