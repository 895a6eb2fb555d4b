// Downloads packages while git clones and while earlier batches run.
import path from 'node:path';
import { AptAhead } from '../installers/apt/ahead.js';
import { Background } from '../installers/background.js';
import { PipAhead } from '../installers/pip/ahead.js';
import type { RunContext } from '../installers/run-context.js';
import type { Batch } from '../resolver/batches.js';
import { stepsOf, type Plan } from '../resolver/plan.js';
import type { StepOf } from '../resolver/step.js';
import { distinct } from './apply/batch.js';
import type { Staging } from './plan/staging.js';
import type { RunRequest } from './request.js';

/** A sync downloads nothing ahead: its batches choose and verify the locked files themselves. */
export async function withDownloadsAhead<Result>(
  context: RunContext,
  request: RunRequest,
  staging: Staging,
  work: () => Promise<Result>,
): Promise<Result> {
  const { host, apt, privileges } = context;
  if (host.offline || request.locked) return work();
  const background = new Background(host, path.join(staging.dir, 'downloads-ahead'));
  apt.ahead = new AptAhead(apt.programs, apt.lists, privileges, background);
  context.pipAhead = new PipAhead(context, background);
  try {
    return await work();
  } finally {
    apt.ahead.endPlanning();
    apt.ahead = undefined;
    context.pipAhead = undefined;
    await background.end();
  }
}

function pipStepsOf({ steps }: Batch): StepOf<'pip'>[] {
  return stepsOf({ steps: distinct(steps) }, 'pip');
}

/**
 * Empty if a script comes before the batch. That script may choose a private index,
 * and the default index must then not see the names of the packages.
 */
export function firstPipBatch({ stages }: Plan): StepOf<'pip'>[] {
  const first = stages.find(({ kind }) => kind === 'pip' || kind === 'script');
  return first?.kind === 'pip' ? pipStepsOf(first) : [];
}

export function expectPipBatches({ stages }: Plan, { pipAhead }: RunContext): void {
  pipAhead?.expect(stages.flatMap((stage) => (stage.kind === 'pip' ? [pipStepsOf(stage)] : [])));
}
