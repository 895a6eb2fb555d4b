import path from 'node:path';
import { formatOrigin, TueError, type ErrorContext } from '../base/error.js';
import {
  releasedEntry,
  ruleEntries,
  sourceEntry,
  usableInstallers,
  type Upstream,
  type Written,
} from '../ros/recipes.js';
import { resolveRule, speaksOf } from '../ros/rosdep.js';
import type { DataLayer, Digest } from '../schema/ros-data.js';
import type { RosPackage } from '../schema/rosdistro.js';
import { targetName } from '../schema/values.js';
import { cloneLocation } from '../vcs/url.js';
import type { KindRules } from './kind-rules.js';
import { Recursion } from './recursion.js';

/** An environment with this layer needs no hint to add ROS's data. */
const MAIN_RULES = 'rosdep-base';

export type LoadedLayer = DataLayer & { digest: Digest };

/**
 * The packages that the user takes from source, each with its folder in its repository.
 * The folder is undefined until the repository has been searched.
 */
export type SourceChoices = Map<string, string | undefined>;

/** Fetches layers that the environment does not have yet. */
export interface Supplier {
  /** Sets the `layers` and the `failure` of the data. False when nothing is left to try. */
  fetchMore(data: RosData): Promise<boolean>;
  /** Called when the fetched layers have a name that was missed. A misspelt name adds no layer. */
  keep?(): void;
}

/** The targets that rosdistro indexes and rosdep rules stand for: `ros-PACKAGE`, and `KEY`. */
export class RosData {
  supplier?: Supplier;
  /** Why the supplier could not fetch a layer. */
  failure?: TueError;
  /** Whether each name that was missed is close to a known name. */
  missesOnlySlips = true;
  private loaded?: readonly LoadedLayer[];
  private readonly missed = new Set<string>();
  private readonly formerFolders: SourceChoices = new Map();
  private fetching = Promise.resolve();
  private fetchCount = 0;

  constructor(
    /** Returns the lowest layer first. It is not called as long as recipes answer everything. */
    private readonly load: () => readonly LoadedLayer[] = () => [],
    readonly fromSource: SourceChoices = new Map(),
    /** Gives the command that adds ROS's usual layers. Absent where there is no environment. */
    private readonly commandToAdd?: () => string,
    readonly recursion: Recursion = new Recursion(),
  ) {}

  /** Takes a package of an index from source, because a recursive choice leads to it. */
  inherit(target: string): void {
    const name = this.packageOf(target)?.name;
    if (name === undefined || this.fromSource.has(name)) return;
    this.fromSource.set(name, this.formerFolders.get(name));
    this.recursion.inherited.add(name);
  }

  /** Takes a package from its binary again, unless `inherit` is called for it later. */
  disinherit(name: string): void {
    this.formerFolders.set(name, this.fromSource.get(name));
    this.fromSource.delete(name);
    this.recursion.inherited.delete(name);
  }

  /** For an inherited package whose source has no `package.xml`. False if there is nothing else to try. */
  turnToRelease(name: string): boolean {
    const { inherited, released } = this.recursion;
    const hasRelease = this.packageOf(`ros-${name}`)?.release !== undefined;
    if (!hasRelease || !inherited.has(name) || released.has(name)) return false;
    released.add(name);
    return true;
  }

  /** What to do about a package whose source cannot be used. */
  hintWithoutSource(name: string): string {
    if (this.recursion.inherited.has(name)) {
      return `Give it a recipe: a target named 'ros-${name}'.`;
    }
    return `Give it a recipe, or take its binary: tue-get install --no-from-source ${name}`;
  }

  /** The lowest first. */
  get layers(): readonly LoadedLayer[] {
    return this.highestFirst.toReversed();
  }

  set layers(layers: readonly LoadedLayer[]) {
    this.loaded = layers.toReversed();
  }

  /** The error for a name that nothing answers. `withFetching` then asks the supplier for the name. */
  miss(name: string, message: string, context: ErrorContext): TueError {
    const couldBeInData = targetName.safeParse(name).success;
    if (!couldBeInData) return new TueError('unknown-target', message, context);
    this.missed.add(name);
    this.missesOnlySlips &&= context.meant !== undefined;
    const { failure } = this;
    if (!failure) {
      const hint = [context.hint, this.hintToAdd()].filter(Boolean).join('\n');
      return new TueError('unknown-target', message, { ...context, hint });
    }
    const place = failure.context.origin ? `${formatOrigin(failure.context.origin)}: ` : '';
    const why = `ROS's package data could not be fetched: ${place}${failure.message}`;
    return new TueError('unknown-target', `${message}, and ${why}`, {
      ...context,
      hint: context.meant === undefined ? failure.context.hint : context.hint,
      output: failure.context.output,
    });
  }

  /** Does a lookup, and does it again if a name that it missed made the supplier fetch. */
  async withFetching<Result>(lookUp: () => Result | Promise<Result>): Promise<Result> {
    for (;;) {
      const countBefore = this.fetchCount;
      const result = await lookUp();
      if (this.missed.size > 0) this.fetching = this.fetching.then(() => this.fetchMissed());
      await this.fetching;
      if (this.fetchCount === countBefore) return result;
    }
  }

  private async fetchMissed(): Promise<void> {
    const { supplier } = this;
    if (!supplier) return;
    const names = [...this.missed];
    this.missed.clear();
    const isFound = (name: string): boolean =>
      this.layerOf(name) !== undefined || this.packageOf(`ros-${name}`) !== undefined;
    while (!names.every(isFound) && (await supplier.fetchMore(this))) this.fetchCount++;
    if (names.some(isFound)) supplier.keep?.();
  }

  private hintToAdd(): string | undefined {
    const hasUsualData = this.highestFirst.some(({ name }) => name === MAIN_RULES);
    if (hasUsualData || this.fetchCount > 0 || !this.commandToAdd) return undefined;
    return `For a ROS package or a rosdep key, add ROS's package data: ${this.commandToAdd()}`;
  }

  private get highestFirst(): readonly LoadedLayer[] {
    this.loaded ??= this.load().toReversed();
    return this.loaded;
  }

  packageOf(target: string): (RosPackage & { name: string; layer: LoadedLayer }) | undefined {
    if (!target.startsWith('ros-')) return undefined;
    const name = target.slice('ros-'.length);
    const layer = this.highestFirst.find(({ digest }) => Object.hasOwn(digest.packages, name));
    const found = layer?.digest.packages[name];
    return layer && found && { ...found, name, layer };
  }

  /** As in rosdep, a layer whose rule does not name the OS leaves the key to the next layer. */
  layerOf(target: string, os?: string): LoadedLayer | undefined {
    const indexed = this.packageOf(target);
    if (indexed) return indexed.layer;
    if (!targetName.safeParse(target).success) return undefined;
    const withRule = this.highestFirst.filter(({ digest }) => Object.hasOwn(digest.rules, target));
    if (os === undefined) return withRule[0];
    return withRule.find(({ digest }) => speaksOf(digest.rules[target] ?? {}, os)) ?? withRule[0];
  }

  names(): string[] {
    return this.highestFirst.flatMap(({ digest }) => [
      ...Object.keys(digest.packages).map((name) => `ros-${name}`),
      ...Object.keys(digest.rules),
    ]);
  }

  /** The target for a manifest's dependency. A package without a binary yields to a rosdep key. */
  targetFor(dependency: string): string | undefined {
    const asPackage = `ros-${dependency}`;
    const hasBinary = this.packageOf(asPackage)?.version !== undefined;
    const canBeInstalled = hasBinary || this.fromSource.has(dependency);
    const candidates = canBeInstalled ? [asPackage] : [dependency, asPackage];
    return candidates.find((target) => this.layerOf(target));
  }

  /** The recipe that a target stands for on one OS release. */
  entriesOf(target: string, os: string, kinds: KindRules, reposDir?: string): Written[] {
    const found = this.packageOf(target);
    if (found) return [this.packageEntry(found.name, found, reposDir)];
    const rule = this.layerOf(target, os)?.digest.rules[target] ?? {};
    const entries = ruleEntries(target, rule, os, kinds);
    if (entries) return entries;
    const installer = resolveRule(target, rule, os)?.installer;
    const why = installer
      ? `needs the installer '${installer}', and only ${usableInstallers(kinds, 'and')} work`
      : `has no rule for ${os}`;
    throw new TueError('unknown-target', `the rosdep key '${target}' ${why}`, {
      hint: `Give it a recipe: a target named '${target}'.`,
    });
  }

  private packageEntry(name: string, found: RosPackage, reposDir?: string): Written {
    const { version, source } = found;
    if (this.fromSource.has(name)) return this.entryFromSource(name, found, reposDir);
    if (version !== undefined) return releasedEntry(name);
    throw new TueError('unknown-target', `the package '${name}' has no released binary`, {
      hint: source && `Take it from its repository: tue-get install --from-source ${name}`,
    });
  }

  private entryFromSource(name: string, found: RosPackage, reposDir?: string): Written {
    const upstream = this.upstreamOf(name, found, reposDir);
    const folder = this.fromSource.get(name);
    // A plain checkout comes first: only the fetched repository can tell the package's folder.
    if (folder === undefined) return { type: 'git', ...upstream };
    return sourceEntry(upstream, folder);
  }

  private upstreamOf(name: string, { source, release }: RosPackage, reposDir?: string): Upstream {
    const prefersRelease = release !== undefined && this.recursion.released.has(name);
    if (source?.type === 'git' && !prefersRelease) return { ...source, type: 'git' };
    if (!release) {
      const message = `the index has no git repository for the source of '${name}'`;
      throw new TueError('unknown-target', message, { hint: this.hintWithoutSource(name) });
    }
    // Each package of a release repository has a tag of its own, and so needs a clone of its own.
    const clone = reposDir && path.join(reposDir, `${cloneLocation(release.url)}-${name}`);
    return { url: release.url, version: release.tag, ...(clone && { path: clone }) };
  }
}
