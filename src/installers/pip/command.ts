// One pip command: its arguments, its variables and its constraints file.
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { words } from '../../base/text.js';
import { writeAtomically } from '../../host/files.js';
import { PLAIN_LOCALE, type Host, type Outcome, type Variables } from '../../host/process.js';
import { withScratch } from '../../host/scratch.js';
import { stallTimeout } from '../../host/stall.js';
import type { RunContext } from '../run-context.js';
import { withoutSources } from './sources.js';
import { systemPython } from './status.js';

export function interpreterOf({ python, host }: RunContext): string {
  return python ?? systemPython(host) ?? 'python3';
}

/** Offline, pip may use only the folders of wheels that the user has named. */
function offlineVariables({ variables }: Host): Variables {
  const folders = words(variables.PIP_FIND_LINKS ?? '').filter((link) => !/^https?:/.test(link));
  return { PIP_NO_INDEX: '1', PIP_FIND_LINKS: folders.join(' ') || '/nonexistent' };
}

/** The folder of wheels that a sync must install from, if it has such a folder. */
export function wheelFolderOf({ requirements }: RunContext): string | undefined {
  return requirements.locked?.folders?.pip;
}

export function variablesFor(context: RunContext): Variables {
  const { host } = context;
  const folder = wheelFolderOf(context);
  const timeout = `${stallTimeout(host.variables)}`;
  return {
    ...PLAIN_LOCALE,
    ...(host.offline && offlineVariables(host)),
    ...(folder && { PIP_NO_INDEX: '1', PIP_FIND_LINKS: pathToFileURL(folder).href }),
    ...(host.variables.TUE_ENV_STALL_TIMEOUT && { PIP_DEFAULT_TIMEOUT: timeout }),
    PIP_NO_INPUT: '1',
    PIP_DISABLE_PIP_VERSION_CHECK: '1',
    GIT_TERMINAL_PROMPT: '0',
    GIT_HTTP_LOW_SPEED_LIMIT: '1',
    GIT_HTTP_LOW_SPEED_TIME: timeout,
  };
}

/** The lines of the files that a command reads. */
export interface PipFiles {
  constraint?: readonly string[];
  requirement?: readonly string[];
}

/** Writes each file that has lines into `dir`. Returns the flags that name the files. */
export function flagsForFiles(files: PipFiles, dir: string): string[] {
  return (['constraint', 'requirement'] as const).flatMap((flag) => {
    const content = files[flag] ?? [];
    if (content.length === 0) return [];
    const file = path.join(dir, `${flag}s.txt`);
    writeAtomically(file, `${content.join('\n')}\n`);
    return [`--${flag}=${file}`];
  });
}

export function runPip(
  context: RunContext,
  verb: 'install' | 'wheel',
  args: readonly string[],
  files: PipFiles = {},
): Promise<Outcome> {
  const variables = variablesFor(context);
  // pip and git give up a stalled HTTP connection themselves. Nothing watches SSH, so we do.
  const unwatched = args.find((word) => /git\+(ssh|git):/.test(word));
  const connection = unwatched ? { name: unwatched, wakesOnlyForData: true } : undefined;
  return withScratch((dir) => {
    const pipArgs: string[] = [verb];
    if (verb === 'install' && !context.python) pipArgs.push('--user');
    pipArgs.push(...flagsForFiles(files, dir));
    pipArgs.push(...(wheelFolderOf(context) ? withoutSources(args) : args));
    const prepared = connection ? undefined : context.pipAhead?.runPrepared(pipArgs);
    if (prepared) return prepared;
    const command = [interpreterOf(context), '-m', 'pip', ...pipArgs];
    return context.host.attempt(command, { cwd: '/', show: 'progress', variables, connection });
  });
}

export function pipInstall(
  context: RunContext,
  args: readonly string[],
  constraints: readonly string[] = [],
): Promise<Outcome> {
  return runPip(context, 'install', args, { constraint: constraints });
}
