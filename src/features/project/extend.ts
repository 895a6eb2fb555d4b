// The run that resolves what a project's lock lacks, and holds all that the lock has.
import { TueError, TueErrors } from '../../base/error.js';
import type { Environment } from '../../environment/environment.js';
import { Places } from '../../environment/places.js';
import { sharedDataLayers } from '../../environment/targets/ros-data.js';
import { LockedSet } from '../../installers/locked-set.js';
import type { RunContext } from '../../installers/run-context.js';
import { LockedPackages } from '../../run/apply/locked-packages.js';
import { previewRun } from '../../run/preview.js';
import type { RunRequest, RunResult } from '../../run/request.js';
import type { Lock } from '../../schema/lock.js';
import { heldLayers, type Goal } from './goal.js';

export type Options = Pick<
  RunRequest,
  'jobs' | 'keepGoing' | 'allowBreaking' | 'fromSource' | 'reportsOrphansItself'
> &
  Partial<Pick<RunRequest, 'patterns' | 'testDepend' | 'docDepend' | 'os' | 'rosDistro'>>;

/** ROS data that was added to the environment since the lock was written joins the lock. */
export function withOwnData(lock: Lock, environment: Environment, { host }: RunContext): Lock {
  const { rosData = [] } = lock;
  const own = sharedDataLayers(environment, new Places(environment, host), host);
  const added = own.filter(({ name }) => !rosData.some((layer) => layer.name === name));
  return added.length > 0 ? { ...lock, rosData: [...rosData, ...added] } : lock;
}

export function requestFor({ file, lock, stored }: Goal, options: Options): RunRequest {
  return {
    ...options,
    command: 'restore',
    patterns: options.patterns ?? [],
    project: file,
    held: lock,
    extendsHeld: true,
    locked: lock && new LockedPackages(new LockedSet(lock, false)),
    rosDeps: true,
    testDepend: options.testDepend ?? stored?.dependencies.includes('test') ?? false,
    docDepend: options.docDepend ?? stored?.dependencies.includes('doc') ?? false,
    tryBranches: [],
  };
}

function isUnknownTarget(error: unknown): boolean {
  const errors = error instanceof TueErrors ? error.errors : [error];
  return errors.some((one) => one instanceof TueError && one.code === 'unknown-target');
}

/**
 * Runs on the locked targets. If those lack a target that the newest targets have, runs on the newest.
 * A dry run finds that out, so a misspelt name moves nothing. Returns the goal that the run has followed.
 */
export async function extend(
  environment: Environment,
  goal: Goal,
  options: Options,
  context: RunContext,
  run: typeof previewRun,
): Promise<{ result: RunResult; followed: Goal }> {
  const { lock, layers } = goal;
  try {
    return { result: await run(environment, context, requestFor(goal, options)), followed: goal };
  } catch (error) {
    const holdsTargets = lock && [lock.targets, ...lock.layers].some(({ commit }) => commit);
    if (!holdsTargets || !isUnknownTarget(error) || context.host.offline) throw error;
    const followed = { ...goal, lock: { ...lock, ...heldLayers(layers) } };
    const request = requestFor(followed, options);
    await previewRun(environment, context, request);
    context.host.reporter.info('the locked targets lack a target, so the newest are taken');
    return { result: await run(environment, context, request), followed };
  }
}
