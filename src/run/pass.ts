import path from 'node:path';
import { asFailure, TueErrors, type TueError } from '../base/error.js';
import type { Environment } from '../environment/environment.js';
import { Places } from '../environment/snapshot.js';
import { readState } from '../environment/state.js';
import { refreshTargets, type RefreshOptions } from '../environment/refresh.js';
import { isInUnderlay } from '../environment/underlays.js';
import { listDirectory, remove, removeEmptyUpTo } from '../host/files.js';
import { withScratch } from '../host/scratch.js';
import type { Change, System } from '../installers/machine.js';
import type { TargetRequirement } from '../installers/requirements.js';
import type { Catalog } from '../resolver/catalog.js';
import { conflictsIn } from '../resolver/pins.js';
import { stepsOf, type Plan } from '../resolver/plan.js';
import { RecipeMemo } from '../resolver/recipe-memo.js';
import type { Platform } from '../schema/recipe.js';
import type { Snapshot } from '../schema/snapshot.js';
import { checkWithApt } from './apt-check.js';
import { Run } from './apply.js';
import { forecast, gapsIn } from './forecast.js';
import { chooseSources, keepSourceChoices, planWithSources } from './from-source.js';
import type { LockedPackages } from './locked-packages.js';
import { planRun, refuseFaults, type Planning } from './planning.js';
import { reportWarning } from './preflight.js';
import { record } from './record.js';
import { holdRequirements, requirementsOfOthers, type Holders } from './requirements.js';
import { rootsToInstall, rootsToUpdate } from './roots.js';
import { contextOf, type ResolveOptions } from './session.js';

export interface PassRequest extends ResolveOptions {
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

export interface InstallResult {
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

type Applied = Pick<InstallResult, 'plan' | 'succeeded' | 'errors'>;

async function applyAndRecord(
  { plan, resolver, machine }: Planning,
  environment: Environment,
  request: PassRequest,
): Promise<Applied> {
  const { host } = machine.system;
  const run = new Run(resolver, machine, request);
  try {
    await host.reporter.activity('Applying the plan', async (activity) => {
      run.onProgress = (reached): void =>
        activity.update(`Applying the plan (${reached}/${Math.max(reached, plan.edges.size)} targets)`);
      await run.apply(plan.roots);
      if (run.failures.length > 0) activity.fail();
    });
  } catch (error) {
    return {
      plan,
      succeeded: [],
      errors: error instanceof TueErrors ? [...error.errors] : [...run.failures, asFailure(error)],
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
    wants: run.wants,
    scripts: new Map(stepsOf(outcome, 'script').map(({ visit, name }) => [visit.target, name])),
  };
  keepSourceChoices(environment, resolver.context.catalog, done.edges.keys(), machine.system);
  record(environment, state, done, machine.system);
  return { plan: outcome, succeeded, errors: run.failures };
}

async function pass(
  environment: Environment,
  system: System,
  request: PassRequest,
  staging: string,
): Promise<InstallResult> {
  const { dryRun, fromSource, keepGoing, held } = request;
  const state = readState(environment);
  const catalog = request.catalog ?? (await refreshTargets(environment, { ...request, scratch: staging }, system));
  const patterns =
    fromSource === undefined
      ? request.patterns
      : chooseSources(request.patterns, fromSource, catalog, system.host.reporter);
  const roots =
    request.command === 'update' ? rootsToUpdate(patterns, catalog, environment) : rootsToInstall(patterns, catalog);
  refuseFaults(roots.gone, keepGoing);
  const context = contextOf(environment, catalog, system, request);
  context.isInUnderlay = (name): boolean => isInUnderlay(environment, name);
  context.memo = new RecipeMemo(environment.dir);
  const places = new Places(environment, system.host);
  context.heldCommit = held && ((clone): string | undefined => held.sources[places.of(clone)]?.commit ?? undefined);
  system.requirements.mayBreak = request.allowBreaking ?? false;
  system.requirements.readOthers = (): TargetRequirement[] => requirementsOfOthers(environment);
  const planning = await planWithSources(catalog, staging, (dir) =>
    planRun(roots.targets, { environment, system, context, state }, { ...request, staging: dir }),
  );
  refuseFaults(planning.faults, keepGoing);
  const replacesAll = request.command === 'restore';
  await holdRequirements(planning, { environment, state, replacesAll, dependencies: request.dependencies });

  const result = { environment, platform: context.platform, plan: planning.plan, changes: system.changes };
  if (dryRun) {
    const isForThisMachine = context.platform.os === system.os.codename;
    const pending = isForThisMachine ? await forecast(planning, request.locked) : undefined;
    const isForThisDistro =
      request.rosDistro === undefined || request.rosDistro === system.host.variables.TUE_ENV_ROS_DISTRO;
    const refusals = isForThisMachine && isForThisDistro ? await checkWithApt(planning, request) : [];
    const errors = [...roots.gone, ...planning.faults, ...gapsIn(planning), ...refusals];
    return { ...result, pending, succeeded: [], errors };
  }
  // With --keep-going, the batch itself sorts out what apt refuses.
  if (!keepGoing) refuseFaults(await checkWithApt(planning, request), false);
  context.memo.save();
  const applied = await applyAndRecord(planning, environment, request);
  return { ...result, ...applied, errors: [...roots.gone, ...applied.errors] };
}

/** Resolve, plan, apply, record. A real pass needs the environment's lock. */
export async function runPass(environment: Environment, system: System, request: PassRequest): Promise<InstallResult> {
  const work = (staging: string): Promise<InstallResult> => pass(environment, system, request, staging);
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
