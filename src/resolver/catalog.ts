import path from 'node:path';
import type { TueError } from '../base/error.js';
import { matchNames } from '../base/glob.js';
import { closest } from '../base/suggest.js';
import { sortedUnique } from '../base/text.js';
import { linkDestination, listFolders } from '../host/files.js';
import { isInside } from '../host/paths.js';
import type { Recipe } from '../schema/recipe.js';
import { unfetchedSubmodules, type Declaration } from '../vcs/git/gitmodules.js';
import { neededSubmoduleError } from '../vcs/git/news.js';
import { localPackageOf, type LocalPackages } from './local-packages.js';
import { RosData } from './ros-data.js';

/** One targets repository. */
export interface Layer {
  name: string;
  dir: string;
  /** Where the files are read, if that is a preview of the folder. */
  readFrom?: string;
  /** True where `dir` is a folder of the user's own, which no run may pull or change. */
  isLinked?: boolean;
}

interface ListedLayer extends Layer {
  /** The names of the folders in the layer's folder. */
  entries: ReadonlySet<string>;
}

/** A target whose entries stand in a project's `tue.yaml`. */
export interface OwnTarget extends Recipe {
  /** Where relative paths start. */
  dir: string;
}

export const BASE_LAYER = 'base';

function listed(layer: Layer): ListedLayer {
  const names = listFolders(layer.readFrom ?? layer.dir);
  return { ...layer, entries: new Set(names.filter((name) => !name.startsWith('.'))) };
}

/**
 * The targets of a stack of layers. The highest layer that has a target gives all of its files.
 * A name is looked up in the listing of a layer's folder, so `../x` can never be a target.
 */
export class Catalog {
  private listings?: readonly ListedLayer[];
  private readonly layersByTarget = new Map<string, Layer[]>();
  private readonly unfetched = new Map<Layer, Declaration[]>();

  constructor(
    /** The lowest layer comes first. */
    readonly layers: readonly Layer[],
    /** Answers for the names that no layer has. */
    readonly ros: RosData = new RosData(),
    /** Each of these packages is the target `ros-NAME`, also without a recipe. */
    readonly local: LocalPackages = new Map(),
    /** These win over the recipes of the same name. */
    readonly own: ReadonlyMap<string, OwnTarget> = new Map(),
  ) {}

  private get highestFirst(): readonly ListedLayer[] {
    this.listings ??= this.layers.map(listed).reverse();
    return this.listings;
  }

  static of(dir: string, readFrom?: string): Catalog {
    return new Catalog([{ name: BASE_LAYER, dir, readFrom }]);
  }

  /** The layers that have the target, the winner first. */
  layersOf(name: string): Layer[] {
    const known = this.layersByTarget.get(name);
    if (known) return known;
    const layers = this.highestFirst.filter(({ entries }) => entries.has(name));
    this.layersByTarget.set(name, layers);
    return layers;
  }

  hasRecipe(name: string): boolean {
    return this.layersOf(name).length > 0;
  }

  has(name: string): boolean {
    if (this.hasRecipe(name) || this.own.has(name)) return true;
    const isLocal = name.startsWith('ros-') && localPackageOf(name, this.local) !== undefined;
    return isLocal || this.ros.layerOf(name) !== undefined;
  }

  /** Whether only ROS's data can say what the target is. */
  isLeftToData(name: string): boolean {
    return !this.hasRecipe(name) && !this.own.has(name) && !localPackageOf(name, this.local);
  }

  /** Only the targets with a recipe, so that a pattern never takes in a whole ROS distro. */
  names(): string[] {
    const names = this.highestFirst.flatMap(({ entries }) => [...entries]);
    return sortedUnique(names);
  }

  dirOf(name: string): string {
    const winner = this.layers.length > 1 ? this.layersOf(name)[0] : undefined;
    const layer = winner ?? this.layers[0];
    return path.join(layer?.dir ?? '', name);
  }

  /** Where a file of a layer can be read now. */
  readable(file: string): string {
    const layer = this.layerHolding(file);
    return layer?.readFrom === undefined ? file : layer.readFrom + file.slice(layer.dir.length);
  }

  /** A file's path for a message. Outside the base layer, it starts with the layer's folder. */
  shortPath(file: string): string {
    const layer = this.layerHolding(file);
    if (!layer) return file;
    const start = layer.name === BASE_LAYER ? layer.dir : path.dirname(layer.dir);
    return path.relative(start, file);
  }

  /** The error for a target that is, holds or links into a submodule which is not fetched. */
  lackingSubmodule(name: string): TueError | undefined {
    const layer = this.highestFirst.find(({ entries }) => entries.has(name));
    if (!layer) return undefined;
    const root = layer.readFrom ?? layer.dir;
    const unfetched = this.unfetched.get(layer) ?? unfetchedSubmodules(root);
    this.unfetched.set(layer, unfetched);
    if (unfetched.length === 0) return undefined;
    const folder = linkDestination(path.join(root, name)) ?? path.join(root, name);
    const needed = unfetched.find((submodule) => {
      const place = path.join(root, submodule.path);
      return isInside(folder, place) || (isInside(place, folder) && !submodule.isOptional);
    });
    return needed && neededSubmoduleError('source', layer.dir, needed);
  }

  unknown(name: string): TueError {
    const lacking = this.lackingSubmodule(name);
    if (lacking) return lacking;
    const meant = this.likelyMeant(name);
    const hint = meant
      ? `Did you mean '${meant}'?`
      : "List the targets with 'tue-get search WORD'.";
    return this.ros.miss(name, `there is no target '${name}'`, { hint, meant });
  }

  /** The targets that arguments name, and an error for each argument that names none. */
  select(patterns: readonly string[]): { targets: string[]; errors: TueError[] } {
    const targets = new Set<string>();
    const errors: TueError[] = [];
    for (const pattern of patterns) {
      // A shell that completes a folder's name adds a slash.
      const name = pattern.replace(/(?<=.)\/+$/, '');
      const matches = this.has(name) ? [name] : matchNames(name, this.names());
      if (matches.length === 0) errors.push(this.unknown(pattern));
      for (const match of matches) targets.add(match);
    }
    return { targets: [...targets], errors };
  }

  /** Fetches ROS's data if a name needs it. A name that only lacks the `ros-` of a recipe does not. */
  async fetchDataFor(patterns: readonly string[]): Promise<void> {
    const names = patterns.filter((name) => !this.hasRecipe(`ros-${name}`));
    await this.ros.withFetching(() => this.select(names));
  }

  private layerHolding(file: string): Layer | undefined {
    return this.layers.find(({ dir }) => isInside(file, dir));
  }

  private likelyMeant(name: string): string | undefined {
    const otherPrefix = [`ros-${name}`, name.replace(/^ros-/, '')].find((other) => this.has(other));
    return otherPrefix ?? closest(name, [...this.names(), ...this.ros.names()]);
  }
}
