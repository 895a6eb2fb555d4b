import path from 'node:path';
import { failureOrRethrow, TueErrors, type TueError } from '../base/error.js';
import type { Environment } from '../environment/environment.js';
import { Places } from '../environment/places.js';
import { readState } from '../environment/records/state.js';
import { refreshTargets, type RefreshOptions } from '../environment/targets/refresh.js';
import { isInUnderlay } from '../environment/underlays.js';
import { listDirectory, remove, removeEmptyUpTo } from '../host/files.js';
import { withScratch } from '../host/scratch.js';
import type { Change, RunContext } from '../installers/run-context.js';
import type { Requirement } from '../installers/requirements.js';
import type { Catalog } from '../resolver/catalog.js';
import { conflictsIn } from '../resolver/pins.js';
import { stepsOf, type Plan } from '../resolver/plan.js';
import { RecipeMemo } from '../resolver/recipe-memo.js';
import type { Platform } from '../schema/recipe.js';
import type { Snapshot } from '../schema/snapshot.js';
import { checkWithApt } from './plan/apt-check.js';
import { Run } from './apply/apply.js';
import { forecast, gapsIn } from './plan/forecast.js';
import { chooseSources, keepSourceChoices, planWithSources } from './plan/from-source.js';
import type { LockedPackages } from './apply/locked-packages.js';
import { planRun, refuseFaults, type Planning } from './plan/planning.js';
import { reportWarning } from './plan/preflight.js';
import { record } from './record/record.js';
import { holdRequirements, requirementsOfOthers, type Holders } from './plan/requirements.js';
import { rootsToInstall, rootsToUpdate } from './plan/roots.js';
import { resolveContextOf, type ResolveOptions } from './context.js';

export interface RunRequest extends ResolveOptions {
  /** `restore` makes the named targets the only ones that the user has asked for. */
  command: 'install' | 'update' | 'restore';
  patterns: readonly string[];
  /** Whether the named packages come from their repositories from now on; absent to leave that as it is. */
  fromSource?: boolean;
  jobs: number;
  dryRun: boolean;
  keepGoing: boolean;
  /** Whether apt and pip may remove or break what is installed. */
  allowBreaking?: boolean;
  /** The dependencies of the packages under `--deps-of`. */
  dependencies?: Holders['dependencies'];
  /** The commits to go to, instead of the newest. */
  held?: Snapshot;
  onUnserved?: RefreshOptions['onUnserved'];
  locked?: LockedPackages;
  /** Read these targets as they are, instead of pulling the environment's. */
  catalog?: Catalog;
}

export interface RunResult {
  environment: Environment;
  platform: Platform;
  plan: Plan;
  /** For a dry run on this machine: the steps that are not done already. */
  pending?: ReadonlySet<string>;
  /** The requested targets that are now installed. */
  succeeded: string[];
  changes: readonly Change[];
  errors: TueError[];
}

type Applied = Pick<RunResult, 'plan' | 'succeeded' | 'errors'>;

async function applyAndRecord(
  { plan, resolver, context }: Planning,
  environment: Environment,
  request: RunRequest,
): Promise<Applied> {
  const { host } = context;
  const run = new Run(resolver, context, request);
  try {
    await host.reporter.activity('Applying the plan', async (activity) => {
      run.onProgress = (reached): void =>
        activity.update(
          `Applying the plan (${reached}/${Math.max(reached, plan.edges.size)} targets)`,
        );
      await run.apply(plan.roots);
      if (run.failures.length > 0) activity.fail();
    });
  } catch (error) {
    return {
      plan,
      succeeded: [],
      errors:
        error instanceof TueErrors ? [...error.errors] : [...run.failures, failureOrRethrow(error)],
    };
  }
  const outcome = run.outcome(plan.roots);
  const state = readState(environment);
  // Scripts may have asked for other versions than the recipes; a warning that was given is not given again.
  for (const step of stepsOf({ steps: conflictsIn(outcome, state.wants) }, 'warning'))
    reportWarning(step, host, resolver);
  const broken = run.broken();
  const succeeded = plan.roots.filter((root) => !broken.has(root));
  const done = {
    roots: succeeded,
    marks: request.command !== 'update',
    only: request.command === 'restore' ? plan.roots : undefined,
    followed: [...resolver.context.dependencyKinds],
    edges: new Map([...run.walk.edges].filter(([name]) => !broken.has(name))),
    steps: run.stepsByTarget,
    scripts: new Map(stepsOf(outcome, 'script').map(({ visit, name }) => [visit.target, name])),
  };
  keepSourceChoices(environment, resolver.context.catalog, done.edges.keys(), context);
  record(environment, state, done, context);
  return { plan: outcome, succeeded, errors: run.failures };
}

async function pass(
  environment: Environment,
  context: RunContext,
  request: RunRequest,
  staging: string,
): Promise<RunResult> {
  const { dryRun, fromSource, keepGoing, held } = request;
  const state = readState(environment);
  const catalog =
    request.catalog ??
    (await refreshTargets(environment, { ...request, scratch: staging }, context));
  const patterns =
    fromSource === undefined
      ? request.patterns
      : chooseSources(request.patterns, fromSource, catalog, context.host.reporter);
  const roots =
    request.command === 'update'
      ? rootsToUpdate(patterns, catalog, environment)
      : rootsToInstall(patterns, catalog);
  refuseFaults(roots.gone, keepGoing);
  const resolveContext = resolveContextOf(environment, catalog, context, request);
  resolveContext.isInUnderlay = (name): boolean => isInUnderlay(environment, name);
  resolveContext.memo = new RecipeMemo(environment.dir);
  const places = new Places(environment, context.host);
  resolveContext.heldCommit =
    held && ((clone): string | undefined => held.sources[places.of(clone)]?.commit ?? undefined);
  context.requirements.mayBreak = request.allowBreaking ?? false;
  context.requirements.readOthers = (): Requirement[] => requirementsOfOthers(environment);
  const planning = await planWithSources(catalog, staging, (dir) =>
    planRun(
      roots.targets,
      { environment, context, resolveContext, state },
      { ...request, staging: dir },
    ),
  );
  refuseFaults(planning.faults, keepGoing);
  const replacesAll = request.command === 'restore';
  await holdRequirements(planning, {
    environment,
    state,
    replacesAll,
    dependencies: request.dependencies,
  });

  const result = {
    environment,
    platform: resolveContext.platform,
    plan: planning.plan,
    changes: context.changes,
  };
  if (dryRun) {
    const isForThisMachine = resolveContext.platform.os === context.os.codename;
    const pending = isForThisMachine ? await forecast(planning, request.locked) : undefined;
    const isForThisDistro =
      request.rosDistro === undefined ||
      request.rosDistro === context.host.variables.TUE_ENV_ROS_DISTRO;
    const refusals =
      isForThisMachine && isForThisDistro ? await checkWithApt(planning, request) : [];
    const errors = [...roots.gone, ...planning.faults, ...gapsIn(planning), ...refusals];
    return { ...result, pending, succeeded: [], errors };
  }
  // With --keep-going, the batch itself sorts out what apt refuses.
  if (!keepGoing) refuseFaults(await checkWithApt(planning, request), false);
  resolveContext.memo.save();
  const applied = await applyAndRecord(planning, environment, request);
  return { ...result, ...applied, errors: [...roots.gone, ...applied.errors] };
}

/** Resolve, plan, apply, record. A real pass needs the environment's lock. */
export async function planAndApply(
  environment: Environment,
  context: RunContext,
  request: RunRequest,
): Promise<RunResult> {
  const work = (staging: string): Promise<RunResult> =>
    pass(environment, context, request, staging);
  if (request.dryRun) return withScratch(work);
  // In the environment, so that a waiting clone gets to its place by a rename.
  const parent = path.join(environment.metaDir, 'staging');
  try {
    return await withScratch(work, parent);
  } finally {
    // What a killed run has left goes last, since its git may have been writing there still.
    for (const name of listDirectory(parent)) remove(path.join(parent, name));
    removeEmptyUpTo(parent, environment.metaDir);
  }
}
