import path from 'node:path';
import { TueError } from '../../base/error.js';
import type { Environment } from '../../environment/environment.js';
import { otherEnvironments } from '../../environment/registry.js';
import type { Host } from '../../host/process.js';
import { programOf } from '../../installers/prerequisites.js';
import type { RunContext, RunEnvironment } from '../../installers/run-context.js';
import type { ResolveContext } from '../../resolver/context.js';
import { stepsOf, type Plan } from '../../resolver/plan.js';
import { Resolver } from '../../resolver/resolver.js';
import type { State } from '../../schema/state.js';
import { Fetchers } from '../../vcs/fetchers.js';
import type { Listings } from '../../vcs/git/listings.js';
import { canCloneSparsely } from '../../vcs/git/sparse.js';
import type { Program } from '../../vcs/program.js';
import { programsFor } from '../../vcs/source-types.js';
import { firstPipBatch } from '../ahead.js';
import { refuseFaults } from './faults.js';
import { fetchAhead } from './fetch-ahead.js';
import { preflight, type Preflight } from './preflight.js';
import type { Staging } from './staging.js';

/** Where a graph is resolved. */
export interface Scope {
  environment: Environment;
  context: RunContext;
  resolveContext: ResolveContext;
  /** As it was before the run. */
  state: State;
  listings?: Listings;
}

export interface Resolved extends Scope, Preflight {
  plan: Plan;
  resolver: Resolver;
}

const TITLE = 'Reading recipes and fetching sources';

async function usesSparseClones(host: Host): Promise<boolean> {
  const { CI, TUE_ENV_SPARSE_CHECKOUT: setting } = host.variables;
  const isAskedFor = CI === 'true' || Boolean(setting && setting !== 'false');
  return isAskedFor && host.which('git') !== undefined && canCloneSparsely(host);
}

function planWithProgress(
  roots: readonly string[],
  scope: Scope,
  resolver: Resolver,
  fetchers: Fetchers,
): Promise<Plan> {
  const { host, pipAhead } = scope.context;
  const onRecipesRead = (): void =>
    pipAhead?.downloadDuringPlanning(() => firstPipBatch(resolver.planSoFar(roots)));
  return host.reporter.activity(TITLE, async (activity) => {
    fetchers.onProgress = (done, known): void => activity.update(`${TITLE} (${done}/${known})`);
    if (host.which('git') && !host.offline) {
      await fetchAhead(roots, scope.environment, scope.state, resolver, fetchers);
    }
    try {
      return await resolver.plan(roots, onRecipesRead);
    } finally {
      fetchers.onProgress = undefined;
      await fetchers.settled();
    }
  });
}

/** The resolver fetches no source of any type without git, so every source needs git. */
function missingPrograms(plan: Plan, host: Host): Program[] {
  const needed = stepsOf(plan, 'checkout').flatMap(({ repository }) => [
    programOf('git'),
    ...programsFor(repository),
  ]);
  const byName = new Map(needed.map((program) => [program.name, program]));
  return [...byName.values()].filter(({ name }) => !host.which(name));
}

function missingProgramError({ name, packages }: Program): TueError {
  const message = `the plan lacks what some sources depend on, since ${name} is not installed`;
  const hint = `Install ${packages.join(' and ')} for the whole plan. A real run installs it first.`;
  return new TueError('source', message, { hint });
}

function runEnvironmentOf(resolved: Resolved, fetchers: Fetchers): RunEnvironment {
  const { environment, state, plan, resolver } = resolved;
  const outside = Object.entries(state.wants)
    .filter(([target]) => !plan.edges.has(target))
    .flatMap(([, requirements]) => requirements);
  const required = [...stepsOf(plan, 'checkout'), ...outside];
  return {
    ...environment,
    otherWorkspaces: otherEnvironments(environment).map(({ workspaceDir }) => workspaceDir),
    rosVersion: resolver.context.platform.rosVersion,
    fetcherOf: (repository) => ({
      fetcher: fetchers.at(repository),
      request: resolver.requestOf(repository),
    }),
    isRequired: (clone) => required.some(({ kind, name }) => kind === 'checkout' && name === clone),
  };
}

/**
 * Resolves the graph under the roots, and checks its plan. This makes at most one change to the
 * machine: it installs git, or another program without which a source cannot be read.
 */
export async function resolveRoots(
  roots: readonly string[],
  scope: Scope,
  options: { jobs: number; keepGoing: boolean },
  staging: Staging,
): Promise<Resolved> {
  const { context, resolveContext, state } = scope;
  const { host } = context;
  const fetchers = new Fetchers(host, {
    staging: staging.dir,
    store: staging.store,
    jobs: options.jobs,
    listings: scope.listings,
    sparse: await usesSparseClones(host),
  });
  const usableFetchers = host.which('git') ? fetchers : undefined;
  const { resolver, plan } = await resolveContext.catalog.ros.withFetching(async () => {
    const fresh = new Resolver(resolveContext, usableFetchers, state.wants);
    return { resolver: fresh, plan: await planWithProgress(roots, scope, fresh, fetchers) };
  });
  const checked = await preflight(plan, resolver, host);

  const missing = missingPrograms(plan, host);
  if (missing.length > 0 && staging.mayInstallPrograms) {
    // A source may have failed only for the lack of a program, so its fault does not count yet.
    refuseFaults(checked.faultsOutsideSources, options.keepGoing);
    await context.provide(...missing);
    if (missing.some(({ name }) => host.which(name))) {
      const dir = path.join(staging.dir, 'again');
      return resolveRoots(roots, scope, options, { ...staging, dir });
    }
  }
  // `gapsIn` reports a missing git.
  checked.unfetched.push(...missing.filter(({ name }) => name !== 'git').map(missingProgramError));

  const resolved = { ...scope, ...checked, plan, resolver };
  context.environment = runEnvironmentOf(resolved, fetchers);
  return resolved;
}
