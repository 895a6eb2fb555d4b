import { homedir } from 'node:os';
import path from 'node:path';
import { isInside } from '../host/paths.js';
import type { Host } from '../host/process.js';
import type { Environment } from './environment.js';

/** Paths as they read on any machine. */
export class Places {
  private readonly roots: readonly (readonly [prefix: string, dir: string])[];

  constructor({ dir }: Environment, { variables }: Host) {
    this.roots = [
      ['ENV/', dir],
      ['~/', homedir()],
      ['/', '/'],
      ['', variables.TUE_ENV_REPOS_DIR ?? path.join(dir, 'repos')],
    ];
  }

  of(file: string): string {
    // The repositories folder comes first here, since it usually lies inside the environment.
    const roots = [...this.roots.slice(-1), ...this.roots];
    const [prefix = '', dir = '/'] = roots.find(([, root]) => isInside(file, root)) ?? [];
    return prefix + path.relative(dir, file);
  }

  at(place: string): string {
    const [prefix = '', dir = '/'] = this.roots.find(([start]) => place.startsWith(start)) ?? [];
    return path.join(dir, place.slice(prefix.length));
  }
}
