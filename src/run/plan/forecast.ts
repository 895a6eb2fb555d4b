import { failureOrRethrow, TueError } from '../../base/error.js';
import { groupBy } from '../../base/graph.js';
import { shortPath } from '../../host/paths.js';
import { installerOf } from '../../installers/kinds.js';
import { stepsOf } from '../../resolver/plan.js';
import { isInstallStep, keyOf } from '../../resolver/step.js';
import { distinct } from '../apply/batch.js';
import type { LockedPackages } from '../apply/locked-packages.js';
import type { Planning } from './planning.js';

/** The keys of the steps that would change something on this machine. */
export async function forecast(
  { plan, resolver, context }: Planning,
  locked?: LockedPackages,
): Promise<Set<string>> {
  const pending = new Set<string>();
  for (const [kind, all] of groupBy(plan.steps.filter(isInstallStep), (step) => step.kind)) {
    const asked = new Map(distinct(all).map((step) => [locked?.pin(step) ?? step, step]));
    const steps = [...asked.keys()];
    // What cannot be asked without privileges, or at all on this machine, is not known to be there.
    const missing = await installerOf(kind)
      .missing(steps, context)
      .catch((error: unknown) => failureOrRethrow(error) && steps);
    for (const step of missing) {
      const survey = step.kind === 'checkout' ? resolver.surveyOf(step.repository) : undefined;
      const preview = survey && 'preview' in survey ? survey.preview : undefined;
      if (preview?.changes !== false) pending.add(keyOf(asked.get(step) ?? step));
      for (const why of preview?.obstacles ?? []) {
        context.host.reporter.warn(
          `${shortPath(step.name, context.environment.dir)} will not be up to date: ${why}`,
        );
      }
    }
  }
  return pending;
}

/** Why a plan lacks what some manifests ask for. */
export function gapsIn({ plan, context, unfetched }: Planning): TueError[] {
  if (context.host.which('git') || stepsOf(plan, 'checkout').length === 0) return unfetched;
  const hint = 'Install git for the whole plan. A real run installs it first.';
  return [
    new TueError(
      'source',
      'the plan lacks what the sources depend on, since git is not installed',
      { hint },
    ),
  ];
}
