import { openCatalog } from '../environment/catalogs.js';
import type { Environment } from '../environment/environment.js';
import type { Reporter } from '../host/reporter.js';
import { isWork, type Step } from '../resolver/step.js';
import { readTarget } from '../resolver/target.js';
import type { Want } from '../schema/state.js';
import { wantsOf } from './record.js';
import { contextOf, systemIn } from './session.js';

/** What targets ask for by their recipes alone, for those of which the state knows nothing. */
export async function wantsInRecipes(
  environment: Environment,
  targets: readonly string[],
  reporter: Reporter,
): Promise<[string, Want[]][]> {
  const catalog = openCatalog(environment);
  const context = contextOf(environment, catalog, await systemIn(environment, reporter), {
    rosDeps: true,
    tryBranches: [],
  });
  return targets
    .filter((target) => catalog.has(target))
    .map((target) => {
      const steps = readTarget(target, context).items.flatMap((item): Step[] =>
        item.kind === 'depend' ? [] : [{ ...item, visit: { target } }],
      );
      return [target, wantsOf(steps.filter(isWork), environment)];
    });
}
