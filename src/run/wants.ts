import { openCatalog } from '../environment/catalogs.js';
import type { Environment } from '../environment/environment.js';
import { recordedTargets } from '../environment/records.js';
import { readState } from '../environment/state.js';
import { isDirectory } from '../host/files.js';
import type { Reporter } from '../host/reporter.js';
import { isWork, type Step } from '../resolver/step.js';
import { readTarget } from '../resolver/target.js';
import type { State, Want } from '../schema/state.js';
import { wantsOf } from './record.js';
import { contextOf, systemIn } from './session.js';

/** What each recorded target asks for. The original keeps no such record, so for what it installed the recipes tell. */
export async function wantsByTarget(
  environment: Environment,
  reporter: Reporter,
  state: State = readState(environment),
): Promise<Map<string, Want[]>> {
  const wants = new Map(Object.entries(state.wants));
  const unknown = recordedTargets(environment).filter((target) => !wants.has(target));
  if (unknown.length === 0 || !isDirectory(environment.targetsDir)) return wants;
  const catalog = openCatalog(environment);
  const context = contextOf(environment, catalog, await systemIn(environment, reporter), {
    rosDeps: true,
    tryBranches: [],
  });
  for (const target of unknown.filter((name) => catalog.has(name))) {
    const steps = readTarget(target, context).items.flatMap((item): Step[] =>
      item.kind === 'depend' ? [] : [{ ...item, visit: { target } }],
    );
    wants.set(target, wantsOf(steps.filter(isWork), environment));
  }
  return wants;
}

export async function allWants(environment: Environment, reporter: Reporter, state?: State): Promise<Want[]> {
  return [...(await wantsByTarget(environment, reporter, state)).values()].flat();
}
