import { failureOrRethrow } from '../../base/error.js';
import { groupBy, reachable } from '../../base/graph.js';
import type { Environment } from '../../environment/environment.js';
import { recordedEdges } from '../../environment/records/installed.js';
import type { Resolver } from '../../resolver/resolver.js';
import type { State } from '../../schema/state.js';
import type { Fetchers } from '../../vcs/fetchers.js';

interface Checkout {
  name: string;
  version?: string;
}

function checkoutsInRecipe(target: string, resolver: Resolver): Checkout[] {
  const steps = resolver.target(target).steps.filter((step) => step.kind === 'checkout');
  return steps.map(({ name, repository }) => ({ name, version: repository.version }));
}

/**
 * Starts to fetch the clones that the roots led to in their last run, before the graph reaches
 * them. That includes the clones that scripts asked for.
 */
export async function fetchAhead(
  roots: readonly string[],
  environment: Environment,
  state: State,
  resolver: Resolver,
  fetchers: Fetchers,
): Promise<void> {
  const { catalog, heldCommit } = resolver.context;
  if (heldCommit) return;
  const reached = reachable(recordedEdges(environment), roots);
  const recorded: Checkout[] = [];
  const inRecipes: Checkout[] = [];
  for (const [target, requirements] of Object.entries(state.wants)) {
    const checkouts = requirements.filter(({ kind }) => kind === 'checkout');
    if (checkouts.length === 0 || !reached.has(target) || !catalog.has(target)) continue;
    recorded.push(...checkouts);
    inRecipes.push(...checkoutsInRecipe(target, resolver));
  }
  for (const [clone, checkouts] of groupBy([...recorded, ...inRecipes], ({ name }) => name)) {
    const versions = checkouts.map(({ version }) => version).filter((one) => one !== undefined);
    // The ordinary fetch of this clone meets the same failure, and reports it.
    await fetchers.fetchAhead(clone, versions).catch(failureOrRethrow);
  }
}
