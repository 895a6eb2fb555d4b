import path from 'node:path';
import { TueError } from '../base/error.js';
import { matchNames } from '../base/glob.js';
import { didYouMean } from '../base/suggest.js';
import { sortedUnique } from '../base/text.js';
import { isDirectory, linkDestination, listDirectory } from '../host/files.js';
import { isInside } from '../host/paths.js';
import { unfetchedSubmodules, type Declaration } from '../vcs/git/gitmodules.js';
import { neededSubmoduleError } from '../vcs/git/news.js';
import { RosData } from './ros-data.js';

/** One targets repository. */
export interface Layer {
  name: string;
  dir: string;
  /** Where the files are read, if that is a preview of the folder. */
  readFrom?: string;
}

export const BASE_LAYER = 'base';

/**
 * The targets of a stack of repositories. The highest that has a target gives all of its files. A name is looked up in
 * a folder's listing, so it can never leave it.
 */
export class Catalog {
  /** The highest first. */
  private readonly listed: readonly (Layer & { entries: ReadonlySet<string> })[];
  private readonly holders = new Map<string, Layer[]>();
  private readonly unfetched = new Map<Layer, Declaration[]>();

  /** `layers` has the lowest first. `ros` answers for the names that none of them has. */
  constructor(
    readonly layers: readonly Layer[],
    readonly ros: RosData = new RosData(),
  ) {
    const entriesOf = ({ dir, readFrom = dir }: Layer): Set<string> =>
      new Set(listDirectory(readFrom).filter((name) => !name.startsWith('.')));
    this.listed = layers.map((layer) => ({ ...layer, entries: entriesOf(layer) })).reverse();
  }

  static of(dir: string, readFrom?: string): Catalog {
    return new Catalog([{ name: BASE_LAYER, dir, readFrom }]);
  }

  /** The layers that have the target, the winner first. */
  layersOf(name: string): Layer[] {
    const holders =
      this.holders.get(name) ??
      this.listed.filter(
        ({ entries, dir, readFrom = dir }) =>
          entries.has(name) && isDirectory(path.join(readFrom, name)),
      );
    this.holders.set(name, holders);
    return holders;
  }

  hasRecipe(name: string): boolean {
    return this.layersOf(name).length > 0;
  }

  has(name: string): boolean {
    return this.hasRecipe(name) || this.ros.layerOf(name) !== undefined;
  }

  /** The targets with a recipe, so that a pattern never takes in a whole ROS distribution. */
  names(): string[] {
    return sortedUnique(this.listed.flatMap(({ entries }) => [...entries])).filter((name) =>
      this.hasRecipe(name),
    );
  }

  dirOf(name: string): string {
    return path.join((this.layersOf(name)[0] ?? this.layers[0])?.dir ?? '', name);
  }

  /** Where a file of a repository can be read now. */
  readable(file: string): string {
    const layer = this.layers.find(({ dir }) => isInside(file, dir));
    return layer?.readFrom === undefined ? file : layer.readFrom + file.slice(layer.dir.length);
  }

  /** A file's path for a message. */
  shortPath(file: string): string {
    const layer = this.layers.find(({ dir }) => isInside(file, dir));
    return layer
      ? path.relative(layer.name === BASE_LAYER ? layer.dir : path.dirname(layer.dir), file)
      : file;
  }

  /** The error for a target that is, holds or links into a submodule which has not been fetched. */
  lackingSubmodule(name: string): TueError | undefined {
    const layer = this.listed.find(({ entries }) => entries.has(name));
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
    const meant = [`ros-${name}`, name.replace(/^ros-/, '')].find((other) => this.has(other));
    return new TueError('unknown-target', `there is no target '${name}'`, {
      hint: meant
        ? `Did you mean '${meant}'?`
        : (didYouMean(name, [...this.names(), ...this.ros.names()]) ??
          "List the targets with 'tue-get search WORD'."),
    });
  }

  /** The targets that arguments name, and an error for each argument that names none. */
  select(patterns: readonly string[]): { targets: string[]; errors: TueError[] } {
    const matches = patterns.map((pattern) => {
      const name = pattern.replace(/(?<=.)\/+$/, '');
      return { pattern, targets: this.has(name) ? [name] : matchNames(name, this.names()) };
    });
    return {
      targets: [...new Set(matches.flatMap(({ targets }) => targets))],
      errors: matches
        .filter(({ targets }) => targets.length === 0)
        .map(({ pattern }) => this.unknown(pattern)),
    };
  }
}
