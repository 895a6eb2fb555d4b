import { TueError } from '../base/error.js';
import type { Host } from '../host/process.js';

/** A program that a type of source needs. */
export interface Program {
  name: string;
  /** The Debian packages to install for it. The first has the program itself. */
  packages: readonly [string, ...string[]];
}

export const GIT: Program = { name: 'git', packages: ['git', 'ca-certificates'] };
export const SSH: Program = { name: 'ssh', packages: ['openssh-client'] };

export function requireProgram({ name, packages }: Program, host: Host): void {
  if (host.which(name)) return;
  throw new TueError('command', `${name} is not installed`, {
    hint: `Install it with: sudo apt-get install ${packages[0]}`,
  });
}
