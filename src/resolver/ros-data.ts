import { TueError } from '../base/error.js';
import {
  releasedEntry,
  ruleEntries,
  sourceEntry,
  usableInstallers,
  type Written,
} from '../ros/recipes.js';
import { resolveRule, speaksOf } from '../ros/rosdep.js';
import type { DataLayer, Digest } from '../schema/ros-data.js';
import type { RosPackage } from '../schema/rosdistro.js';
import { targetName } from '../schema/values.js';
import type { KindRules } from './kind-rules.js';

export type LoadedLayer = DataLayer & { digest: Digest };

/** By package: its folder in its repository, or undefined while that has not been found. */
export type SourceChoices = Map<string, string | undefined>;

/** The targets that rosdistro indexes and rosdep rules stand for: `ros-PACKAGE`, and `KEY`. */
export class RosData {
  private loaded?: readonly LoadedLayer[];

  /** `load` gives the lowest first, and is not called while recipes answer everything. */
  constructor(
    private readonly load: () => readonly LoadedLayer[] = () => [],
    readonly fromSource: SourceChoices = new Map(),
  ) {}

  /** The highest first. */
  private get layers(): readonly LoadedLayer[] {
    return (this.loaded ??= this.load().toReversed());
  }

  packageOf(target: string): (RosPackage & { name: string; layer: LoadedLayer }) | undefined {
    if (!target.startsWith('ros-')) return undefined;
    const name = target.slice('ros-'.length);
    const layer = this.layers.find(({ digest }) => Object.hasOwn(digest.packages, name));
    const found = layer?.digest.packages[name];
    return layer && found && { ...found, name, layer };
  }

  /** As in rosdep, a file that does not speak of the OS leaves the key to the next. */
  layerOf(target: string, os?: string): LoadedLayer | undefined {
    const having = this.layers.filter(({ digest }) => Object.hasOwn(digest.rules, target));
    const speaking = having.find(
      ({ digest }) => os !== undefined && speaksOf(digest.rules[target] ?? {}, os),
    );
    return (
      this.packageOf(target)?.layer ??
      (targetName.safeParse(target).success ? (speaking ?? having[0]) : undefined)
    );
  }

  names(): string[] {
    return this.layers.flatMap(({ digest }) => [
      ...Object.keys(digest.packages).map((name) => `ros-${name}`),
      ...Object.keys(digest.rules),
    ]);
  }

  /** The target for a dependency in a manifest. A package without a binary yields to a rosdep key. */
  targetFor(dependency: string): string | undefined {
    const own = `ros-${dependency}`;
    const isReady = this.packageOf(own)?.version !== undefined || this.fromSource.has(dependency);
    return (isReady ? [own] : [dependency, own]).find((target) => this.layerOf(target));
  }

  /** The recipe that a target stands for on one OS release. */
  entriesOf(target: string, os: string, kinds: KindRules): Written[] {
    const found = this.packageOf(target);
    if (found) return [this.packageEntry(found.name, found)];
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

  private packageEntry(name: string, { version, source }: RosPackage): Written {
    if (!this.fromSource.has(name)) {
      if (version !== undefined) return releasedEntry(name);
      throw new TueError('unknown-target', `the package '${name}' has no released binary`, {
        hint: source && `Take it from its repository: tue-get install --from-source ${name}`,
      });
    }
    if (source?.type !== 'git') {
      throw new TueError(
        'unknown-target',
        `the index has no git repository for the source of '${name}'`,
        {
          hint: `Take its binary: tue-get install --no-from-source ${name}`,
        },
      );
    }
    const folder = this.fromSource.get(name);
    // The repository has to be seen before the folder can be known.
    return folder === undefined ? { ...source } : sourceEntry({ ...source, type: 'git' }, folder);
  }
}
