// One `pip install` command: its arguments, its variables and its constraints file.
import path from 'node:path';
import { words } from '../../base/text.js';
import { writeAtomically } from '../../host/files.js';
import { PLAIN_LOCALE, type Host, type Outcome, type Variables } from '../../host/process.js';
import { withScratch } from '../../host/scratch.js';
import { stallTimeout } from '../../host/stall.js';
import type { RunContext } from '../run-context.js';
import { systemPython } from './status.js';

export function interpreterOf({ python, host }: RunContext): string {
  return python ?? systemPython(host) ?? 'python3';
}

/** Offline, pip may use only the folders of wheels that the user has named. */
function offlineVariables({ variables }: Host): Variables {
  const folders = words(variables.PIP_FIND_LINKS ?? '').filter((link) => !/^https?:/.test(link));
  return { PIP_NO_INDEX: '1', PIP_FIND_LINKS: folders.join(' ') || '/nonexistent' };
}

function variablesFor(host: Host): Variables {
  const timeout = `${stallTimeout(host.variables)}`;
  return {
    ...PLAIN_LOCALE,
    ...(host.offline && offlineVariables(host)),
    ...(host.variables.TUE_ENV_STALL_TIMEOUT && { PIP_DEFAULT_TIMEOUT: timeout }),
    PIP_NO_INPUT: '1',
    PIP_DISABLE_PIP_VERSION_CHECK: '1',
    GIT_TERMINAL_PROMPT: '0',
    GIT_HTTP_LOW_SPEED_LIMIT: '1',
    GIT_HTTP_LOW_SPEED_TIME: timeout,
  };
}

export function pipInstall(
  context: RunContext,
  args: readonly string[],
  constraints: readonly string[] = [],
): Promise<Outcome> {
  const { host } = context;
  const variables = variablesFor(host);
  // pip and git give up a stalled HTTP connection themselves. Nothing watches SSH, so we do.
  const unwatched = args.find((word) => /git\+(ssh|git):/.test(word));
  const connection = unwatched ? { name: unwatched, wakesOnlyForData: true } : undefined;
  return withScratch((dir) => {
    const command = [interpreterOf(context), '-m', 'pip', 'install'];
    if (!context.python) command.push('--user');
    if (constraints.length > 0) {
      const file = path.join(dir, 'constraints.txt');
      writeAtomically(file, `${constraints.join('\n')}\n`);
      command.push(`--constraint=${file}`);
    }
    command.push(...args);
    return host.attempt(command, { cwd: '/', show: 'progress', variables, connection });
  });
}
