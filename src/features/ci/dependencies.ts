import path from 'node:path';
import { TueErrors } from '../../base/error.js';
import type { Reporter } from '../../host/reporter.js';
import { withRecordedRun } from '../../run/record/recorded-run.js';
import { performRun } from '../../run/run.js';
import type { CiPlan } from './plan.js';
import { fillEnvironment, type CiWorkspace } from './workspace.js';

const PARALLEL_FETCHES = 32;

/** Links the selected packages into the workspace, and installs all that they need. */
export async function installDependencies(
  { environment, sourcesDir }: CiWorkspace,
  { own, selection, model, tryBranches }: CiPlan,
  { allowBreaking }: { allowBreaking: boolean },
  reporter: Reporter,
): Promise<void> {
  const dirs = [...own.folders].map(([name, dir]) => [name, path.join(sourcesDir, dir)] as const);
  const { errors } = await withRecordedRun(environment, ['ci'], reporter, async (context) => {
    await fillEnvironment(environment, model, context);
    return performRun(environment, context, {
      command: 'install',
      patterns: selection.packages.map((name) => `ros-${name}`),
      localPackages: new Map(dirs),
      sparesOtherClones: true,
      rosDeps: true,
      tryBranches,
      jobs: PARALLEL_FETCHES,
      keepGoing: false,
      allowBreaking,
    });
  });
  if (errors.length > 0) throw new TueErrors(errors);
}
