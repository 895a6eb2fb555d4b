import path from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { failureOrRethrow, TueError } from '../base/error.js';
import { LIMITS } from '../base/limits.js';
import { isDirectory, readBytes } from '../host/files.js';
import { unlessFailing } from '../host/memo.js';
import { parseManifest } from '../ros/manifest.js';
import type { StoredRequirement } from '../schema/state.js';
import { holdAt, type VersionRequest } from '../vcs/version-request.js';
import type { Preview } from '../vcs/source.js';
import type { Fetchers } from '../vcs/fetchers.js';
import { boundedPackages, unmetBound, type BoundedGraph } from './bounds.js';
import type { ResolveContext } from './context.js';
import type { KindRules } from './kind-rules.js';
import { manifestSteps } from './manifest-steps.js';
import { conflictsIn, settlePins, type Pin } from './pins.js';
import { makePlan, stepsOf, type Plan } from './plan.js';
import type { RecipeStep, ManifestStep, Repository, Step } from './step.js';
import { readTarget, type Target } from './target.js';
import type { Graph } from './walk.js';

/** What looking at a source, before any change, has shown. */
export type SourceSurvey = { preview: Preview } | { failure: TueError };

const MANIFEST = { name: 'package.xml', limit: LIMITS.manifestBytes };
/** A changed version changes manifests, which can name another version; real graphs settle in the second round. */
const MOST_ROUNDS = 5;

/** Reads the recipes that are reached, and fetches each source as soon as it is known, to read its manifest. */
export class Resolver implements Graph, BoundedGraph {
  private readonly targets = new Map<string, Target>();
  private readonly manifests = new Map<string, readonly RecipeStep[]>();
  private readonly manifestBytes = new Map<string, Buffer | undefined>();
  private readonly findings = new Map<Repository, { version?: string; finding: SourceSurvey }>();
  private readonly explored = new Set<string>();
  private pins = new Map<string, Pin>();
  private planned = new Set<Repository>();

  constructor(
    readonly context: ResolveContext,
    /** Absent on a machine without git, where every source stays unseen. */
    private readonly sources: Fetchers | undefined,
    private readonly recorded: Readonly<Record<string, readonly StoredRequirement[]>> = {},
  ) {}

  get kinds(): KindRules {
    return this.context.kinds;
  }

  versionOf(manifest: ManifestStep): string | undefined {
    const bytes = this.manifestBytes.get(keyOf(manifest));
    return bytes && unlessFailing(() => parseManifest(bytes, MANIFEST.name).version);
  }

  target(name: string): Target {
    const target = this.targets.get(name) ?? readTarget(name, this.context);
    this.targets.set(name, target);
    return target;
  }

  dependenciesOf(manifest: ManifestStep): readonly RecipeStep[] {
    return this.manifests.get(keyOf(manifest)) ?? [];
  }

  surveyOf(repository: Repository): SourceSurvey | undefined {
    return this.findings.get(repository)?.finding;
  }

  /** The settled version for what was planned; its own for what a script asks later. */
  requestOf(repository: Repository): VersionRequest {
    const pin = this.pins.get(repository.path);
    const version = this.planned.has(repository)
      ? pin?.version
      : (repository.version ?? pin?.version);
    const commit = this.context.heldCommit?.(repository.path);
    return commit === undefined
      ? { ...pin, version, tryBranches: this.context.tryBranches }
      : holdAt(commit, version);
  }

  async plan(roots: readonly string[]): Promise<Plan> {
    await this.explore(roots.map((name) => ({ kind: 'depend', name, now: false })));
    for (let round = 1; ; round++) {
      const plan = makePlan(this, roots);
      this.pins = settlePins(plan, this.recorded);
      this.planned = new Set(stepsOf(plan, 'checkout').map(({ repository }) => repository));
      const stale = [...stepsOf(plan, 'checkout'), ...stepsOf(plan, 'manifest')].filter(
        ({ repository }) =>
          repository &&
          this.sources?.canSee(repository) &&
          this.findings.get(repository)?.version !== this.versionKey(repository),
      );
      if (stale.length === 0 || round === MOST_ROUNDS)
        return {
          ...plan,
          steps: [...plan.steps, ...conflictsIn(plan, this.recorded), ...this.unmetBounds(plan)],
        };
      await this.explore(stale);
    }
  }

  /** Follows items to all that they lead to. */
  async explore(items: readonly RecipeStep[]): Promise<void> {
    const pending: Promise<unknown>[] = [];
    const begin = async (piece: Promise<unknown>): Promise<void> => {
      pending.push(piece);
      piece.catch(() => undefined);
      // Lets the fetch start, so that the remaining recipes are read while it waits for the network.
      await nextTurn();
    };
    const work = [...items];
    for (const item of work) {
      if (item.kind === 'depend' && !this.explored.has(item.name)) {
        this.explored.add(item.name);
        work.push(...this.target(item.name).steps);
      }
      // A package's repository is looked at for its manifest.
      if (item.kind === 'checkout' && item.repository.subDir === undefined)
        await begin(this.look(item.repository));
      if (item.kind === 'manifest')
        await begin(this.readManifest(item).then((found) => this.explore(found)));
    }
    // No git process may outlive a failure or an interruption.
    for (const result of await Promise.allSettled(pending))
      if (result.status === 'rejected') throw result.reason;
  }

  /** For a source that could not be fetched early: reads the manifest now that the checkout is there. */
  async catchUp(item: ManifestStep): Promise<void> {
    if (this.manifests.has(keyOf(item))) return;
    await this.explore(await this.readManifest({ ...item, repository: undefined }, keyOf(item)));
  }

  /** The items, and after each dependency with a version bound the packages that the bound applies to. */
  withBounds(items: readonly RecipeStep[]): RecipeStep[] {
    return items.flatMap((item) =>
      item.kind === 'depend' ? [item, ...boundedPackages(item, this)] : [item],
    );
  }

  private unmetBounds(plan: Plan): Step[] {
    return stepsOf(plan, 'manifest').flatMap((step) =>
      this.dependenciesOf(step).flatMap((item): Step[] => {
        const message = item.kind === 'depend' ? unmetBound(item, this) : undefined;
        return message === undefined
          ? []
          : [{ kind: 'warning', message, visit: step.visit, origin: item.origin }];
      }),
    );
  }

  private versionKey(repository: Repository): string {
    const { version, formerVersion } = this.requestOf(repository);
    return version ?? `after ${formerVersion}`;
  }

  private async look(
    repository: Repository,
    file?: typeof MANIFEST,
  ): Promise<SourceSurvey | undefined> {
    if (!this.sources?.canSee(repository)) return undefined;
    const [request, version] = [this.requestOf(repository), this.versionKey(repository)];
    const survey = await this.sources
      .inParallel(repository, (fetcher) => fetcher.preview(request, repository.subDir, file))
      .then(
        (preview) => ({ preview }),
        (error: unknown) => ({ failure: failureOrRethrow(error) }),
      );
    this.findings.set(repository, { version, finding: survey });
    return survey;
  }

  private async readManifest(
    item: ManifestStep & Pick<RecipeStep, 'origin'>,
    key = keyOf(item),
  ): Promise<readonly RecipeStep[]> {
    const { repository, origin } = item;
    const survey = repository && (await this.look(repository, MANIFEST));
    this.manifests.delete(key);
    if (repository && (!survey || 'failure' in survey)) return [];
    const preview = survey && 'preview' in survey ? survey.preview : undefined;
    const dir = this.context.catalog.readable(item.dir);
    let items: RecipeStep[];
    try {
      if (!(preview?.hasFolder ?? isDirectory(dir))) {
        throw new TueError(
          'recipe',
          repository
            ? `${repository.url} has no folder '${repository.subDir}'`
            : `there is no folder ${item.dir}`,
        );
      }
      const bytes = preview
        ? preview.file
        : readBytes(path.join(dir, MANIFEST.name), MANIFEST.limit);
      this.manifestBytes.set(key, bytes);
      items = this.withBounds(manifestSteps(item, bytes, this.context));
    } catch (error) {
      items = [{ kind: 'fault', error: failureOrRethrow(error), origin }];
    }
    this.manifests.set(key, items);
    return items;
  }
}

function keyOf({ dir, link }: ManifestStep): string {
  return `${link}\0${dir}`;
}
