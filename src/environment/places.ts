import { homedir } from 'node:os';
import path from 'node:path';
import { isInside, pathBelow } from '../host/paths.js';
import type { Host } from '../host/process.js';
import type { Environment } from './environment.js';

interface Root {
  /** What stands for the folder in a portable path. */
  prefix: string;
  dir: string;
}

const FILE_SYSTEM: Root = { prefix: '/', dir: '/' };

/**
 * Converts between this machine's paths and the portable paths of locks and the history.
 * A portable path starts with `ENV/`, `PROJECT/`, `~/` or `/`. Any other is relative to the folder of the clones.
 */
export class Places {
  private readonly clones: Root;
  private readonly roots: readonly Root[];

  constructor({ dir, projectDir }: Environment, { variables }: Host) {
    this.clones = { prefix: '', dir: variables.TUE_ENV_REPOS_DIR ?? path.join(dir, 'repos') };
    // Another environment that follows a project's lock keeps the project's clones in its own folder.
    const project = { prefix: 'PROJECT/', dir: projectDir ?? dir };
    this.roots = [{ prefix: 'ENV/', dir }, project, { prefix: '~/', dir: homedir() }, FILE_SYSTEM];
  }

  /** The portable path of a file. */
  of(file: string): string {
    // The clones come first, since their folder usually lies inside the environment.
    const root = [this.clones, ...this.roots].find(({ dir }) => isInside(file, dir)) ?? FILE_SYSTEM;
    return root.prefix + pathBelow(root.dir, file);
  }

  /** Where a portable path lies on this machine. */
  at(place: string): string {
    const root = this.roots.find(({ prefix }) => place.startsWith(prefix)) ?? this.clones;
    return path.join(root.dir, place.slice(root.prefix.length));
  }
}
