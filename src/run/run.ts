// A run: plan, apply, record. `preview.ts` has the dry run, which stops after the plan.
import path from 'node:path';
import { failureOrRethrow, TueErrors } from '../base/error.js';
import type { Environment } from '../environment/environment.js';
import { installedTargets } from '../environment/records/installed.js';
import { pullTargets } from '../environment/targets/refresh.js';
import { listDirectory, remove, removeEmptyUpTo } from '../host/files.js';
import { withScratch } from '../host/scratch.js';
import type { RunContext } from '../installers/run-context.js';
import { LASTING_STORE } from '../vcs/git/fetch-store.js';
import { expectPipBatches, withDownloadsAhead } from './ahead.js';
import { Applier } from './apply/applier.js';
import { checkWithApt } from './plan/apt-check.js';
import { refuseFaults } from './plan/faults.js';
import { planRun, resultOf, type PlannedRun } from './plan/plan-run.js';
import { requestBefore } from './plan/project-run.js';
import type { Staging } from './plan/staging.js';
import { recordRun } from './record/record.js';
import type { RunRequest, RunResult } from './request.js';

/** The staging folder lies in the environment, so that a new clone gets to its place by a rename. */
async function withStaging(
  { metaDir }: Environment,
  work: (staging: Staging) => Promise<RunResult>,
): Promise<RunResult> {
  const parent = path.join(metaDir, 'staging');
  const means = { store: LASTING_STORE, loadTargets: pullTargets, mayInstallPrograms: true };
  try {
    return await withScratch((dir) => work({ dir, ...means }), parent);
  } finally {
    // Remove a killed run's folder last: its git may still have been writing when this run began.
    for (const name of listDirectory(parent)) remove(path.join(parent, name));
    removeEmptyUpTo(parent, metaDir);
  }
}

async function applyAndRecord(planned: PlannedRun, request: RunRequest): Promise<RunResult> {
  const applier = new Applier(planned.resolver, planned.context, request);
  const { gone } = planned;
  try {
    await applier.apply(planned.plan);
  } catch (error) {
    const failures =
      error instanceof TueErrors ? error.errors : [...applier.failures, failureOrRethrow(error)];
    return resultOf(planned, [...gone, ...failures]);
  }
  if (request.onlyEntries) return resultOf(planned, applier.failures);
  const before = installedTargets(planned.environment);
  const { plan, succeeded } = recordRun(planned, applier, request);
  return {
    ...resultOf(planned, [...gone, ...applier.failures]),
    plan,
    succeeded,
    added: installedTargets(planned.environment).filter((name) => !before.includes(name)),
    dropped: planned.dropping,
  };
}

/** The caller holds the environment's lock; see `withRecordedRun`. */
export async function performRun(
  environment: Environment,
  context: RunContext,
  request: RunRequest,
): Promise<RunResult> {
  const first = requestBefore(environment, context, request);
  const cloned = first && (await performRun(environment, context, first));
  if (cloned?.errors.length) return cloned;
  const planAndApply = async (staging: Staging): Promise<RunResult> => {
    const planned = await planRun(environment, context, request, staging);
    context.apt.ahead?.endPlanning();
    // With --keep-going, each batch sorts out what apt refuses.
    if (!request.keepGoing) refuseFaults(await checkWithApt(planned, request.locked), false);
    planned.resolver.context.memo?.save();
    expectPipBatches(planned.plan, context);
    return applyAndRecord(planned, request);
  };
  return withStaging(environment, (staging) =>
    withDownloadsAhead(context, request, staging, () => planAndApply(staging)),
  );
}
