import path from 'node:path';
import { failureOrRethrow, TueError } from '../../base/error.js';
import type { Environment } from '../../environment/environment.js';
import { Places } from '../../environment/places.js';
import { installedTargets } from '../../environment/records/installed.js';
import { readState } from '../../environment/records/state.js';
import { layersToRead } from '../../environment/targets/catalogs.js';
import { PreviewSupplier, StoringSupplier } from '../../environment/targets/usual-data.js';
import { isInUnderlay } from '../../environment/underlays.js';
import { isInside } from '../../host/paths.js';
import { isInAnyRoot } from '../../host/root/place.js';
import { KINDS } from '../../installers/kinds.js';
import type { Requirement } from '../../installers/requirements.js';
import type { RunContext } from '../../installers/run-context.js';
import { Catalog } from '../../resolver/catalog.js';
import type { ResolveContext } from '../../resolver/context.js';
import { RecipeMemo } from '../../resolver/recipe-memo.js';
import { hintToSetDistro } from '../../ros/distro-choice.js';
import { Listings } from '../../vcs/git/listings.js';
import { sourceAt } from '../../vcs/source-types.js';
import { platformOf, resolveContextOf } from '../context.js';
import type { RunRequest, RunResult } from '../request.js';
import { refuseFaults } from './faults.js';
import { chooseSources, folderFinder, resolveWithSources } from './from-source.js';
import { clonesToList } from './list-ahead.js';
import { catalogWithProject, rootsOfProject } from './project-run.js';
import { readAhead } from './read-ahead.js';
import { startRecursion } from './recursive.js';
import { holdRequirements, requirementsOfOthers } from './requirements.js';
import { resolveRoots, type Resolved, type Scope } from './resolve.js';
import { packagesToServe, rootsNeededBy, rootsToInstall, rootsToUpdate } from './roots.js';
import type { Staging } from './staging.js';

/** A run whose plan is made and checked. No step has run yet. */
export interface PlannedRun extends Resolved {
  /** An error for each target that is asked for, and that the targets repository lacks. */
  gone: TueError[];
  /** The installed targets that this run is to remove. */
  dropping: string[];
}

function resolveContextFor(
  environment: Environment,
  catalog: Catalog,
  context: RunContext,
  request: RunRequest,
  memo: RecipeMemo,
): ResolveContext {
  const resolveContext = resolveContextOf(environment, catalog, context, request);
  resolveContext.memo = memo;
  resolveContext.isInUnderlay = (name): boolean => isInUnderlay(environment, name);
  const isForOwnOs = resolveContext.platform.os === context.os.codename;
  resolveContext.isIsolated = isForOwnOs && (isInAnyRoot() || request.project?.isolated);
  resolveContext.onSystemPackage = (name): void => context.apt.ahead?.expect(name);
  if (request.sparesOtherClones) {
    // A recipe with a `path` of its own puts its clone outside the environment.
    resolveContext.isSpared = (clone): boolean =>
      !isInside(clone, environment.dir) && sourceAt(clone) !== undefined;
  }
  const { held } = request;
  if (held) {
    const places = new Places(environment, context.host);
    resolveContext.heldCommit = (clone): string | undefined =>
      held.sources[places.of(clone)]?.commit ?? undefined;
    resolveContext.heldSubmodules = (clone): Record<string, string> | undefined =>
      held.sources[places.of(clone)]?.submodules;
  }
  return resolveContext;
}

function patternsOf(request: RunRequest, catalog: Catalog, context: RunContext): readonly string[] {
  const { patterns, fromSource } = request;
  if (fromSource === undefined) return patterns;
  return chooseSources(patterns, fromSource, catalog, context.host.reporter);
}

/** Every ROS entry fails without a distro. One error says so. */
function refuseMissingDistro({ faults, resolveContext: { platform } }: Resolved): void {
  const first = faults.find(({ code }) => code === 'environment');
  if (!first || platform.rosDistro !== undefined) return;
  const hint = hintToSetDistro(platform.os);
  throw new TueError(first.code, first.message, { ...first.context, hint });
}

/** Pulls the targets. An install meets recipes that are not in the memo, and parses those meanwhile. */
async function loadTargets(
  { environment, context }: Pick<Scope, 'environment' | 'context'>,
  request: RunRequest,
  staging: Staging,
  memo: RecipeMemo,
): Promise<Catalog> {
  const pull = staging.loadTargets(environment, { ...request, scratch: staging.dir }, context);
  if (request.command !== 'install' || context.host.offline) return pull;
  const read = async (): Promise<void> => {
    const present = new Catalog(layersToRead(environment));
    const resolveContext = resolveContextFor(environment, present, context, request, memo);
    await readAhead(request.patterns, resolveContext, pull);
  };
  // The run meets the same failure after the pull, and reports it.
  const [pulled] = await Promise.all([pull, read().catch(failureOrRethrow)]);
  return pulled;
}

async function loadAndResolve(
  start: Omit<Scope, 'resolveContext'>,
  request: RunRequest,
  staging: Staging,
  afterTargets: () => void,
): Promise<PlannedRun> {
  const { environment, context } = start;
  const { command, keepGoing } = request;
  const ownPackages = (request.depsOf ?? []).flatMap(packagesToServe);
  const platform = platformOf(context, request);
  const memo = new RecipeMemo(environment.dir, { platform, kinds: KINDS });
  const loaded = request.catalog ?? (await loadTargets(start, request, staging, memo));
  afterTargets();
  const { localPackages } = request;
  const catalog = localPackages
    ? new Catalog(loaded.layers, loaded.ros, localPackages)
    : catalogWithProject(loaded, environment, context, request);
  const resolveContext = resolveContextFor(environment, catalog, context, request, memo);

  // A lock or an earlier run says which layers there are.
  if (!request.held || request.extendsHeld) {
    const Supplier = staging.mayInstallPrograms ? StoringSupplier : PreviewSupplier;
    catalog.ros.supplier = new Supplier(environment, resolveContext.platform, context);
  }
  if (command === 'install' || request.extendsHeld) await catalog.fetchDataFor(request.patterns);
  const needed = await catalog.ros.withFetching(() => rootsNeededBy(ownPackages, resolveContext));
  refuseFaults(needed.gone, keepGoing);
  const { project, onlyEntries } = request;
  const listed = project && !onlyEntries ? await rootsOfProject(project, catalog) : [];
  const named = patternsOf(request, catalog, context);
  const patterns = [...listed, ...named, ...needed.targets];
  const roots =
    command === 'update'
      ? rootsToUpdate(patterns, catalog, environment)
      : rootsToInstall(patterns, catalog);
  refuseFaults(roots.gone, keepGoing);

  startRecursion(environment, catalog, request, named);
  resolveContext.findFolder = folderFinder(context.host, staging.dir);
  context.requirements.mayBreak = request.allowBreaking ?? false;
  context.requirements.locked = request.locked?.set;
  context.requirements.readOthers = (): Requirement[] => requirementsOfOthers(environment);
  const scope = { ...start, resolveContext };
  const resolved = await resolveWithSources(staging.dir, (dir) =>
    resolveRoots(roots.targets, scope, request, { ...staging, dir }),
  );
  refuseMissingDistro(resolved);
  refuseFaults(resolved.faults, keepGoing);
  await holdRequirements(resolved, {
    replacesAll: command === 'restore',
    dependencies: needed.dependencies,
  });
  const replaced = command === 'restore' ? installedTargets(environment) : [];
  const dropping = replaced.filter((name) => !roots.targets.includes(name));
  return { ...resolved, gone: [...needed.gone, ...roots.gone], dropping };
}

/** Loads the targets, resolves the graph and makes the plan. Throws all that is known to fail. */
export async function planRun(
  environment: Environment,
  context: RunContext,
  request: RunRequest,
  staging: Staging,
): Promise<PlannedRun> {
  const state = readState(environment);
  const listings = new Listings(context.host, path.join(staging.dir, 'listings'), request.jobs);
  const { beforeTargets, afterTargets } = clonesToList(environment, state, request, context.host);
  try {
    listings.start(beforeTargets);
    const start = { environment, context, state, listings };
    return await loadAndResolve(start, request, staging, () => listings.start(afterTargets));
  } finally {
    await listings.stop();
  }
}

/** The result of a run in which no target has succeeded. */
export function resultOf(planned: PlannedRun, errors: TueError[]): RunResult {
  const { environment, plan, resolver, context } = planned;
  const { platform } = resolver.context;
  return {
    environment,
    platform,
    plan,
    succeeded: [],
    dropped: [],
    changes: context.changes,
    errors,
  };
}
