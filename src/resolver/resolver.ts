import path from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { failureOrRethrow, TueError } from '../base/error.js';
import { isDirectory, readBytes } from '../host/files.js';
import { unlessFailing } from '../host/memo.js';
import { parseManifest } from '../ros/manifest.js';
import type { RequirementsByTarget } from '../schema/state.js';
import type { Fetchers } from '../vcs/fetchers.js';
import type { FileToRead, Preview } from '../vcs/source.js';
import { holdAt, type VersionRequest } from '../vcs/version-request.js';
import { boundedPackages, unmetBound, type BoundedGraph } from './bounds.js';
import type { ResolveContext } from './context.js';
import type { KindRules } from './kind-rules.js';
import { MANIFEST_FILE, manifestSteps } from './manifest-steps.js';
import { conflictsIn, settlePins, type Pin } from './pins.js';
import { makePlan, stepsOf, type Plan } from './plan.js';
import type { ManifestStep, RecipeStep, Repository, Step } from './step.js';
import { isRosBinary, readTarget, type Target } from './target.js';
import type { Graph } from './walk.js';

/** The result of fetching a source before any change: a preview, or a failure. */
export interface EarlyFetch {
  preview?: Preview;
  failure?: TueError;
  /** Names the version that was fetched. The fetch is repeated if the plan settles on another. */
  versionKey: string;
}

/**
 * Another version of a source has other manifests, which can name yet another version.
 * Real graphs settle in the second round.
 */
const MOST_ROUNDS = 5;

/** A step to explore, and the target that has it. */
interface Asked {
  step: RecipeStep;
  asker?: string;
}

function askedBy(asker: string | undefined, steps: readonly RecipeStep[]): Asked[] {
  return steps.map((step) => ({ step, asker }));
}

function keyOf({ dir, link }: ManifestStep): string {
  return `${link}\0${dir}`;
}

/**
 * Reads the recipes that are reached. It fetches each source as soon as a recipe names it, and
 * follows the source's `package.xml`.
 */
export class Resolver implements Graph, BoundedGraph {
  private readonly targets = new Map<string, Target>();
  private readonly manifestDependencies = new Map<string, readonly RecipeStep[]>();
  private readonly manifestBytes = new Map<string, Buffer | undefined>();
  private readonly fetches = new Map<Repository, EarlyFetch>();
  private readonly explored = new Set<string>();
  private pins = new Map<string, Pin>();
  private planned = new Set<Repository>();

  constructor(
    readonly context: ResolveContext,
    /** Absent on a machine without git. No source is fetched then. */
    private readonly fetchers: Fetchers | undefined,
    private readonly recorded: RequirementsByTarget = {},
  ) {}

  get kinds(): KindRules {
    return this.context.kinds;
  }

  target(name: string): Target {
    const target = this.targets.get(name) ?? readTarget(name, this.context);
    this.targets.set(name, target);
    return target;
  }

  dependenciesOf(manifest: ManifestStep): readonly RecipeStep[] {
    return this.manifestDependencies.get(keyOf(manifest)) ?? [];
  }

  versionOf(manifest: ManifestStep): string | undefined {
    const bytes = this.manifestBytes.get(keyOf(manifest));
    return bytes && unlessFailing(() => parseManifest(bytes, MANIFEST_FILE.name).version);
  }

  earlyFetchOf(repository: Repository): EarlyFetch | undefined {
    return this.fetches.get(repository);
  }

  /** A planned checkout gets the settled version. A script's later call may name its own. */
  requestOf(repository: Repository): VersionRequest {
    const pin = this.pins.get(repository.path);
    const ownVersion = this.planned.has(repository) ? undefined : repository.version;
    const version = ownVersion ?? pin?.version;
    const commit = this.context.heldCommit?.(repository.path);
    const submodules = this.context.heldSubmodules?.(repository.path);
    const { keepsBranch } = repository;
    if (commit !== undefined) return { ...holdAt(commit, version, submodules), keepsBranch };
    return { ...pin, version, tryBranches: this.context.tryBranches };
  }

  /** `onRecipesRead` is called once all recipes are read that can be reached without a source. */
  async plan(roots: readonly string[], onRecipesRead?: () => void): Promise<Plan> {
    const steps = roots.map((name): RecipeStep => ({ kind: 'depend', name, now: false }));
    await this.exploreAsked(askedBy(undefined, steps), onRecipesRead);
    for (let round = 1; ; round++) {
      const plan = await this.withNeededBinaries(makePlan(this, roots));
      const checkouts = stepsOf(plan, 'checkout');
      this.pins = settlePins(plan, this.recorded);
      this.planned = new Set(checkouts.map(({ repository }) => repository));
      const sources = [...checkouts, ...stepsOf(plan, 'manifest')];
      const stale = sources.filter(({ repository }) => repository && this.isStale(repository));
      if (stale.length === 0 || round === MOST_ROUNDS) return this.withWarnings(plan);
      await this.exploreAsked(stale.map((step) => ({ step, asker: step.visit.target })));
    }
  }

  /** The plan by the recipes and manifests that have been read so far. It reads nothing more. */
  planSoFar(roots: readonly string[]): Plan {
    const graph: Graph = {
      kinds: this.kinds,
      target: (name) => this.targets.get(name) ?? { ignored: true, steps: [] },
      dependenciesOf: (manifest) => this.dependenciesOf(manifest),
    };
    return makePlan(graph, roots);
  }

  /** Reads every recipe and manifest that these steps lead to. */
  explore(steps: readonly RecipeStep[], asker?: string): Promise<void> {
    return this.exploreAsked(askedBy(asker, steps));
  }

  private async exploreAsked(queue: Asked[], onQueueEnd?: () => void): Promise<void> {
    const pending: Promise<unknown>[] = [];
    for (const { step, asker } of queue) {
      if (step.kind === 'depend') this.passOnRecursion(step.name, asker);
      if (step.kind === 'depend' && !this.explored.has(step.name)) {
        this.explored.add(step.name);
        queue.push(...askedBy(step.name, (await this.readWithData(step.name)).steps));
      }
      if (step.kind === 'system') this.context.onSystemPackage?.(step.name);
      const fetching = this.startFetch(step, asker);
      if (!fetching) continue;
      pending.push(fetching);
      // The failure is thrown below.
      fetching.catch(() => undefined);
      // Let the fetch start. The remaining recipes are read while it waits for the network.
      await nextTurn();
    }
    onQueueEnd?.();
    // Wait for all fetches before throwing, so that no git process outlives the run.
    for (const result of await Promise.allSettled(pending)) {
      if (result.status === 'rejected') throw result.reason;
    }
  }

  /** Reads a manifest from its checkout, if its source could not be fetched during planning. */
  async catchUp(step: ManifestStep): Promise<void> {
    if (this.manifestDependencies.has(keyOf(step))) return;
    await this.explore(await this.readManifest({ ...step, repository: undefined }));
  }

  /** After each dependency with a version bound, adds the packages that the bound applies to. */
  withBounds(steps: readonly RecipeStep[]): RecipeStep[] {
    return steps.flatMap((step) =>
      step.kind === 'depend' ? [step, ...boundedPackages(step, this)] : [step],
    );
  }

  /** A recipe may name a target that only ROS's data has, which is then fetched first. */
  private async readWithData(name: string): Promise<Target> {
    const read = (): Target => {
      this.targets.delete(name);
      return this.target(name);
    };
    return this.targets.get(name) ?? this.context.catalog.ros.withFetching(read);
  }

  private forget(target: string): void {
    this.targets.delete(target);
    this.explored.delete(target);
  }

  /** A target that another way has reached first is read again, now with its source. */
  private passOnRecursion(target: string, asker?: string): void {
    const { catalog } = this.context;
    const { roots, covered } = catalog.ros.recursion;
    const isCovered = roots.has(target) || (asker !== undefined && covered.has(asker));
    if (!isCovered || covered.has(target)) return;
    covered.add(target);
    if (catalog.isLeftToData(target)) catalog.ros.inherit(target);
    this.forget(target);
  }

  /** Gives `ros1` or `ros2` its binaries back, if a target that is not built from source needs it. */
  private async withNeededBinaries(plan: Plan): Promise<Plan> {
    const { recursion } = this.context.catalog.ros;
    const name = `ros${this.context.platform.rosVersion}`;
    if (!recursion.omitsBinaries || recursion.isOnlyForCovered(name, plan)) return plan;
    recursion.omitsBinaries = false;
    this.forget(name);
    if (!plan.edges.has(name)) return plan;
    await this.explore([{ kind: 'depend', name, now: false }]);
    return makePlan(this, plan.roots);
  }

  /** The recipes under a recursive choice that install a ROS binary all the same. */
  private binaryWarnings(plan: Plan): Step[] {
    const { covered } = this.context.catalog.ros.recursion;
    const rosItself = `ros${this.context.platform.rosVersion}`;
    return stepsOf(plan, 'system')
      .filter(({ visit }) => covered.has(visit.target) && visit.target !== rosItself)
      .filter((step) => isRosBinary(step, this.context))
      .map(({ name, visit, origin }) => {
        const message = `installs the binary ${name}, which --recursive does not replace`;
        return { kind: 'warning', message, visit, origin };
      });
  }

  private withWarnings(plan: Plan): Plan {
    const steps: Step[] = [
      ...plan.steps,
      ...conflictsIn(plan, this.recorded),
      ...this.binaryWarnings(plan),
    ];
    for (const manifest of stepsOf(plan, 'manifest')) {
      for (const step of this.dependenciesOf(manifest)) {
        const message = step.kind === 'depend' ? unmetBound(step, this) : undefined;
        if (message === undefined) continue;
        steps.push({ kind: 'warning', message, visit: manifest.visit, origin: step.origin });
      }
    }
    return { ...plan, steps };
  }

  private versionKeyOf(repository: Repository): string {
    const { version, formerVersion } = this.requestOf(repository);
    return version ?? `after ${formerVersion}`;
  }

  private isStale(repository: Repository): boolean {
    if (!this.fetchers?.canSee(repository)) return false;
    return this.fetches.get(repository)?.versionKey !== this.versionKeyOf(repository);
  }

  private startFetch(step: RecipeStep, asker?: string): Promise<unknown> | undefined {
    if (step.kind === 'manifest') {
      return this.readManifest(step).then((next) => this.explore(next, asker));
    }
    // The repository of a ROS package is fetched for its manifest step instead.
    const isPlainCheckout = step.kind === 'checkout' && step.repository.subDir === undefined;
    if (!isPlainCheckout) return undefined;
    const fetching = this.fetch(step.repository);
    if (asker === undefined) return fetching;
    return fetching.then((fetched) => fetched?.preview && this.locate(asker, step.repository));
  }

  /** A package from source starts as a plain checkout. Once its folder is found, it is read again. */
  private async locate(target: string, repository: Repository): Promise<void> {
    const { catalog, findFolder } = this.context;
    const { ros } = catalog;
    const name = catalog.isLeftToData(target) ? ros.packageOf(target)?.name : undefined;
    if (name === undefined || !findFolder || !ros.fromSource.has(name)) return;
    const folder = await this.fetchers?.inParallel(repository, (fetcher) =>
      findFolder(name, fetcher, this.requestOf(repository)),
    );
    if (folder === undefined && !ros.turnToRelease(name)) return;
    ros.fromSource.set(name, folder);
    this.forget(target);
    await this.explore([{ kind: 'depend', name: target, now: false }]);
  }

  private async fetch(repository: Repository, file?: FileToRead): Promise<EarlyFetch | undefined> {
    if (!this.fetchers?.canSee(repository)) return undefined;
    const request = this.requestOf(repository);
    const fetched: EarlyFetch = { versionKey: this.versionKeyOf(repository) };
    try {
      fetched.preview = await this.fetchers.inParallel(repository, (fetcher) =>
        fetcher.preview(request, repository.subDir, file),
      );
    } catch (error) {
      fetched.failure = failureOrRethrow(error);
    }
    this.fetches.set(repository, fetched);
    return fetched;
  }

  private async readManifest(step: ManifestStep): Promise<readonly RecipeStep[]> {
    const { repository, origin } = step;
    const preview = repository && (await this.fetch(repository, MANIFEST_FILE))?.preview;
    this.manifestDependencies.delete(keyOf(step));
    if (repository && !preview) return [];
    let dependencies: RecipeStep[];
    try {
      const bytes = this.manifestIn(step, preview);
      this.manifestBytes.set(keyOf(step), bytes);
      const { ros } = this.context.catalog;
      const steps = await ros.withFetching(() => manifestSteps(step, bytes, this.context));
      dependencies = this.withBounds(steps);
    } catch (error) {
      dependencies = [{ kind: 'fault', error: failureOrRethrow(error), origin }];
    }
    this.manifestDependencies.set(keyOf(step), dependencies);
    return dependencies;
  }

  /** The bytes of a package's `package.xml`; undefined if its folder has none. */
  private manifestIn({ dir, repository }: ManifestStep, preview?: Preview): Buffer | undefined {
    if (repository && preview) {
      if (preview.hasFolder) return preview.file;
      throw new TueError('recipe', `${repository.url} has no folder '${repository.subDir}'`);
    }
    const readable = this.context.catalog.readable(dir);
    if (!isDirectory(readable)) throw new TueError('recipe', `there is no folder ${dir}`);
    return readBytes(path.join(readable, MANIFEST_FILE.name), MANIFEST_FILE.limit);
  }
}
