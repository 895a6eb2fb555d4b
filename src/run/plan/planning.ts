import path from 'node:path';
import { failureOrRethrow, TueError, TueErrors, type ErrorCode } from '../../base/error.js';
import { groupBy, reachable } from '../../base/graph.js';
import { recordedEdges } from '../../environment/records/installed.js';
import { namesOf } from '../../environment/records/snapshot.js';
import type { Environment } from '../../environment/environment.js';
import { otherEnvironments } from '../../environment/registry.js';
import { PREREQUISITES, programsFor, type RunContext } from '../../installers/run-context.js';
import type { ResolveContext } from '../../resolver/context.js';
import { stepsOf, type Plan } from '../../resolver/plan.js';
import { Resolver } from '../../resolver/resolver.js';
import type { State } from '../../schema/state.js';
import { canCloneSparsely } from '../../vcs/git/remote.js';
import { LASTING_STORE, SHADOW_STORE } from '../../vcs/git/fetch-store.js';
import { Fetchers } from '../../vcs/fetchers.js';
import { preflight, type Preflight } from './preflight.js';

export interface PlanningOptions {
  staging: string;
  jobs: number;
  dryRun: boolean;
  keepGoing: boolean;
}

export interface Planning extends Preflight {
  plan: Plan;
  resolver: Resolver;
  context: RunContext;
}

/** Even with --keep-going, a fault in a user's file stops the run before it changes anything. */
const SKIPPABLE: readonly ErrorCode[] = ['unknown-target', 'source'];

export function refuseFaults(faults: readonly TueError[], keepGoing: boolean): void {
  if (faults.some(({ code }) => !keepGoing || !SKIPPABLE.includes(code)))
    throw new TueErrors(faults);
}

async function wantsSparse({ host }: RunContext): Promise<boolean> {
  const { CI, TUE_ENV_SPARSE_CHECKOUT: setting } = host.variables;
  return (
    (CI === 'true' || Boolean(setting && setting !== 'false')) &&
    host.which('git') !== undefined &&
    canCloneSparsely(host)
  );
}

/** Starts on the clones that the roots led to in their last run, also those that scripts asked for. */
async function fetchAhead(
  roots: readonly string[],
  environment: Environment,
  state: State,
  resolver: Resolver,
  sources: Fetchers,
): Promise<void> {
  const { catalog, heldCommit } = resolver.context;
  const reached = heldCommit ? new Set() : reachable(recordedEdges(environment), roots);
  const recorded = Object.entries(state.wants).filter(
    ([target, wants]) =>
      reached.has(target) && catalog.has(target) && namesOf(wants, 'checkout').length > 0,
  );
  const now = recorded
    .flatMap(([target]) => resolver.target(target).steps)
    .flatMap((step) =>
      step.kind === 'checkout' ? [{ ...step, version: step.repository.version }] : [],
    );
  const before = recorded.flatMap(([, wants]) => wants.filter(({ kind }) => kind === 'checkout'));
  for (const [clone, wishes] of groupBy([...before, ...now], ({ name }) => name)) {
    await sources
      .fetchAhead(
        clone,
        wishes.flatMap(({ version }) => version ?? []),
      )
      .catch(failureOrRethrow);
  }
}

/** Resolves and plans. The one change that this can make is to install git or another client, without which a source cannot be seen. */
export async function planRun(
  roots: readonly string[],
  where: {
    environment: Environment;
    context: RunContext;
    resolveContext: ResolveContext;
    state: State;
  },
  options: PlanningOptions,
): Promise<Planning> {
  const { environment, context, resolveContext, state } = where;
  const { host } = context;
  const hasGit = host.which('git') !== undefined;

  const store = options.dryRun ? SHADOW_STORE : LASTING_STORE;
  const sources = new Fetchers(host, { ...options, store, sparse: await wantsSparse(context) });
  const resolver = new Resolver(resolveContext, hasGit ? sources : undefined, state.wants);
  const plan = await host.reporter.activity(
    'Reading recipes and fetching sources',
    async (activity) => {
      sources.onProgress = (finished, known): void =>
        activity.update(`Reading recipes and fetching sources (${finished}/${known})`);
      if (hasGit && !host.offline) await fetchAhead(roots, environment, state, resolver, sources);
      try {
        return await resolver.plan(roots);
      } finally {
        sources.onProgress = undefined;
        await sources.settled();
      }
    },
  );
  const found = await preflight(plan, resolver, host);
  const needed = stepsOf(plan, 'checkout').flatMap(({ repository }) => [
    'git' as const,
    ...programsFor(repository),
  ]);
  const lacking = [...new Set(needed)].filter((program) => !host.which(program));
  if (lacking.length > 0 && !options.dryRun) {
    // A source may have failed only for the lack of such a program.
    const findings = stepsOf(plan, 'checkout').flatMap(
      ({ repository }) => resolver.surveyOf(repository) ?? [],
    );
    const early = findings.flatMap((survey) =>
      'failure' in survey ? [survey.failure.message] : [],
    );
    refuseFaults(
      found.faults.filter(({ message }) => !early.includes(message)),
      options.keepGoing,
    );
    await context.provide(...lacking);
    const staging = path.join(options.staging, 'again');
    if (lacking.some((program) => host.which(program)))
      return planRun(roots, where, { ...options, staging });
  }
  for (const program of lacking.filter((one) => one !== 'git')) {
    const hint = `Install ${PREREQUISITES[program].join(' and ')} for the whole plan. A real run installs it first.`;
    found.unfetched.push(
      new TueError(
        'source',
        `the plan lacks what some sources depend on, since ${program} is not installed`,
        { hint },
      ),
    );
  }

  const outside = Object.entries(state.wants).flatMap(([target, wants]) =>
    plan.edges.has(target) ? [] : wants,
  );
  context.environment = {
    ...environment,
    otherWorkspaces: otherEnvironments(environment).map(({ workspaceDir }) => workspaceDir),
    rosVersion: resolveContext.platform.rosVersion,
    fetcherOf: (repository) => ({
      fetcher: sources.at(repository),
      request: resolver.requestOf(repository),
    }),
    isRequired: (clone) =>
      [...stepsOf(plan, 'checkout'), ...outside].some(
        ({ kind, name }) => kind === 'checkout' && name === clone,
      ),
  };
  return { plan, resolver, context, ...found };
}
