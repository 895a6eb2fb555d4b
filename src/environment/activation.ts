import { homedir } from 'node:os';
import path from 'node:path';
import { packageFile } from '../host/paths.js';
import type { Variables } from '../host/process.js';
import { tueDir, type Environment } from './environment.js';

/** What the hook sets before any environment. */
export function withOwnVariables(variables: Variables): Variables {
  const own = { TUE_DIR: tueDir(), TUE_BIN: path.join(tueDir(), 'bin') };
  const paths = (variables.PATH ?? '/usr/local/bin:/usr/bin:/bin').split(':');
  const added = [own.TUE_BIN, path.join(homedir(), '.local/bin')].filter(
    (dir) => !paths.includes(dir),
  );
  return { ...variables, ...own, PATH: [...added, ...paths].join(':') };
}

const RUN_ACTIVATED = `source "$1/activate.bash"; source "$1/invoke.bash"; shopt -s expand_aliases
{ _tue_deactivate; _tue_forget_outside; _tue_activate "$2" "$3"; } >&2 < /dev/null
_tue_hand_over "\${@:4}"`;

/** The command that runs a program, or a function or alias of a setup file, as in a shell that has switched to the environment. */
export function activated({ name, dir }: Environment, command: readonly string[]): string[] {
  return [
    '/bin/bash',
    '--norc',
    '-c',
    RUN_ACTIVATED,
    'tue',
    packageFile('shell'),
    name,
    dir,
    ...command,
  ];
}
