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

const RUN_ACTIVATED = `_tue_argv=("\${@:4}"); { source "$1"; _tue_deactivate; _tue_activate "$2" "$3"; } >&2 < /dev/null
[[ $(type -t -- "\${_tue_argv[0]}") == function ]] || exec -- "\${_tue_argv[@]}"
"\${_tue_argv[@]}"`;

/** The command that runs a program, or a function of a setup file, as in a shell that has switched to the environment. */
export function activated({ name, dir }: Environment, command: readonly string[]): string[] {
  return [
    '/bin/bash',
    '--norc',
    '-c',
    RUN_ACTIVATED,
    'tue',
    packageFile('shell/activate.bash'),
    name,
    dir,
    ...command,
  ];
}
