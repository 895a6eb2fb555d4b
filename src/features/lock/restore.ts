import { TueError } from '../../base/error.js';
import type { RunRequest, RunResult } from '../../run/request.js';
import type { Snapshot } from '../../schema/snapshot.js';
import { describeDifference, type Difference } from './differences.js';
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

/**
 * An error for each clone or submodule that has not reached the snapshot, since local work was in the way.
 * With `strict`, a submodule that could not be cloned is an error too.
 */
export function shortfall(goal: Snapshot, found: Snapshot, strict = false): TueError[] {
  const errorFor = (one: Difference, hint: string): TueError =>
    new TueError('source', describeDifference(one), { hint });
  const unmet = snapshotDifferences(goal, found).filter(
    ({ kind, wanted }) => wanted && (kind === 'repository' || kind === 'submodule'),
  );
  const moved = unmet.filter((one) => one.found);
  const unread = unmet.filter((one) => strict && one.kind === 'submodule' && !one.found);
  return [
    ...moved.map((one) =>
      errorFor(one, 'Commit and push, or stash, the work in it; then run the command again.'),
    ),
    ...unread.map((one) => errorFor(one, 'Get access to it, and run the command again.')),
  ];
}

/** A restore that has missed its goal has not succeeded for any target. */
export function unlessMissed(result: RunResult, errors: TueError[]): RunResult {
  return errors.length > 0 ? { ...result, errors, succeeded: [] } : result;
}
