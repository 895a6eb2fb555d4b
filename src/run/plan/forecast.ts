import { failureOrRethrow, TueError } from '../../base/error.js';
import { groupBy } from '../../base/graph.js';
import { shortPath } from '../../host/paths.js';
import { installerOf } from '../../installers/kinds.js';
import type { RunContext } from '../../installers/run-context.js';
import type { Batch } from '../../resolver/batches.js';
import { stepsOf } from '../../resolver/plan.js';
import { isInstallStep, keyOf, type InstallStep } from '../../resolver/step.js';
import { distinct } from '../apply/batch.js';
import type { LockedPackages } from '../apply/locked-packages.js';
import type { Resolved } from './resolve.js';

/** If the installer cannot be asked, as without privileges, every step counts as missing. */
async function missingIn({ kind, steps }: Batch, context: RunContext): Promise<InstallStep[]> {
  try {
    return await installerOf(kind).missing(steps, context);
  } catch (error) {
    failureOrRethrow(error);
    return steps;
  }
}

/** Warns of what would keep a checkout from being up to date. */
function wouldChange(step: InstallStep, { resolver, context, environment }: Resolved): boolean {
  if (step.kind !== 'checkout') return true;
  const preview = resolver.earlyFetchOf(step.repository)?.preview;
  const clone = shortPath(step.name, environment.dir);
  for (const why of preview?.obstacles ?? []) {
    context.host.reporter.warn(`${clone} will not be up to date: ${why}`);
  }
  return preview?.changes ?? true;
}

/** The keys of the steps that would change something on this machine. */
export async function forecast(resolved: Resolved, locked?: LockedPackages): Promise<Set<string>> {
  const pending = new Set<string>();
  const byKind = groupBy(resolved.plan.steps.filter(isInstallStep), (step) => step.kind);
  for (const [kind, steps] of byKind) {
    const byPinned = new Map(
      distinct(steps).flatMap((step) => (locked?.pin(step) ?? [step]).map((one) => [one, step])),
    );
    const missing = await missingIn({ kind, steps: [...byPinned.keys()] }, resolved.context);
    for (const step of missing) {
      if (wouldChange(step, resolved)) pending.add(keyOf(byPinned.get(step) ?? step));
    }
  }
  return pending;
}

/** The reasons why a plan lacks what some manifests ask for. */
export function gapsIn({ plan, context, unfetched }: Resolved): TueError[] {
  if (context.host.which('git') || stepsOf(plan, 'checkout').length === 0) return unfetched;
  const message = 'the plan lacks what the sources depend on, since git is not installed';
  const hint = 'Install git for the whole plan. A real run installs it first.';
  return [new TueError('source', message, { hint })];
}
