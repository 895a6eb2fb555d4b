import { openCatalog } from '../../environment/targets/catalogs.js';
import type { Environment } from '../../environment/environment.js';
import { recordedTargets } from '../../environment/records/installed.js';
import { readState } from '../../environment/records/state.js';
import { isDirectory } from '../../host/files.js';
import type { Reporter } from '../../host/reporter.js';
import { isInstallStep, type Step } from '../../resolver/step.js';
import { readTarget } from '../../resolver/target.js';
import type { State, StoredRequirement } from '../../schema/state.js';
import { requirementsOf } from './record.js';
import { resolveContextOf, runContextIn } from '../context.js';

/** What each recorded target asks for. The original keeps no such record, so for what it installed the recipes tell. */
export async function requirementsByTarget(
  environment: Environment,
  reporter: Reporter,
  state: State = readState(environment),
): Promise<Map<string, StoredRequirement[]>> {
  const wants = new Map(Object.entries(state.wants));
  const unknown = recordedTargets(environment).filter((target) => !wants.has(target));
  if (unknown.length === 0 || !isDirectory(environment.targetsDir)) return wants;
  const catalog = openCatalog(environment);
  const context = resolveContextOf(
    environment,
    catalog,
    await runContextIn(environment, reporter),
    {
      rosDeps: true,
      tryBranches: [],
    },
  );
  for (const target of unknown.filter((name) => catalog.has(name))) {
    const steps = readTarget(target, context).steps.flatMap((step): Step[] =>
      step.kind === 'depend' ? [] : [{ ...step, visit: { target } }],
    );
    wants.set(target, requirementsOf(steps.filter(isInstallStep), environment));
  }
  return wants;
}

export async function allRequirements(
  environment: Environment,
  reporter: Reporter,
  state?: State,
): Promise<StoredRequirement[]> {
  return [...(await requirementsByTarget(environment, reporter, state)).values()].flat();
}
