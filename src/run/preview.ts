import type { Environment } from '../environment/environment.js';
import { previewTargets } from '../environment/targets/refresh.js';
import { withScratch } from '../host/scratch.js';
import type { RunContext } from '../installers/run-context.js';
import { SHADOW_STORE } from '../vcs/git/fetch-store.js';
import { previewWithApt } from './plan/apt-check.js';
import { forecast, gapsIn } from './plan/forecast.js';
import { planRun, resultOf } from './plan/plan-run.js';
import type { RunRequest, RunResult } from './request.js';

const WITHOUT_CHANGES = {
  store: SHADOW_STORE,
  loadTargets: previewTargets,
  mayInstallPrograms: false,
};

/** A dry run: makes the plan in a temporary folder, and says which steps are not done yet. */
export function previewRun(
  environment: Environment,
  context: RunContext,
  request: RunRequest,
): Promise<RunResult> {
  return withScratch(async (dir) => {
    const planned = await planRun(environment, context, request, { dir, ...WITHOUT_CHANGES });
    const { locked, rosDistro } = request;
    const { codename, isOutOfSight } = context.os;
    const isForThisOs = planned.resolver.context.platform.os === codename && !isOutOfSight;
    const ownDistro = context.host.variables.TUE_ENV_ROS_DISTRO;
    const isForThisDistro = rosDistro === undefined || rosDistro === ownDistro;

    const pending = isForThisOs ? await forecast(planned, locked) : undefined;
    const refusals = isForThisOs && isForThisDistro ? await previewWithApt(planned, locked) : [];
    const errors = [...planned.gone, ...planned.faults, ...gapsIn(planned), ...refusals];
    return { ...resultOf(planned, errors), pending, dropped: planned.dropping };
  });
}
