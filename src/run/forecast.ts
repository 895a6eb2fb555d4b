import { asFailure, TueError } from '../base/error.js';
import { groupBy } from '../base/graph.js';
import { shortPath } from '../host/paths.js';
import { installerOf } from '../installers/index.js';
import { stepsOf } from '../resolver/plan.js';
import { isWork, keyOf } from '../resolver/step.js';
import { distinct } from './batch.js';
import type { LockedPackages } from './locked-packages.js';
import type { Planning } from './planning.js';

/** The keys of the steps that would change something on this machine. */
export async function forecast({ plan, resolver, machine }: Planning, locked?: LockedPackages): Promise<Set<string>> {
  const pending = new Set<string>();
  for (const [kind, all] of groupBy(plan.steps.filter(isWork), (step) => step.kind)) {
    const asked = new Map(distinct(all).map((step) => [locked?.pin(step) ?? step, step]));
    const steps = [...asked.keys()];
    // What cannot be asked without privileges, or at all on this machine, is not known to be there.
    const missing = await installerOf(kind)
      .missing(steps, machine)
      .catch((error: unknown) => asFailure(error) && steps);
    for (const step of missing) {
      const finding = step.kind === 'checkout' ? resolver.findingOf(step.repository) : undefined;
      const preview = finding && 'preview' in finding ? finding.preview : undefined;
      if (preview?.changes !== false) pending.add(keyOf(asked.get(step) ?? step));
      for (const why of preview?.obstacles ?? []) {
        machine.system.host.reporter.warn(`${shortPath(step.name, machine.site.dir)} will not be up to date: ${why}`);
      }
    }
  }
  return pending;
}

/** Why a plan lacks what some manifests ask for. */
export function gapsIn({ plan, machine, unfetched }: Planning): TueError[] {
  if (machine.system.host.which('git') || stepsOf(plan, 'checkout').length === 0) return unfetched;
  const hint = 'Install git for the whole plan. A real run installs it first.';
  return [new TueError('source', 'the plan lacks what the sources depend on, since git is not installed', { hint })];
}
