// Opens a shell in an environment, and follows a switch that leads out of that shell.
import { isatty } from 'node:tty';
import { TueError } from '../base/error.js';
import { withOwnVariables } from '../environment/activation.js';
import type { Environment } from '../environment/environment.js';
import { isIsolated, refuseOtherRoot } from '../environment/isolation/system.js';
import { chosenEnvironment } from '../environment/registry.js';
import { deactivated } from '../environment/shell/leave-behind.js';
import { prepareShell } from '../environment/shell/own-shell.js';
import { askShell, isCalledByScript, isHooked, isOpenedShell } from '../host/calling-shell.js';
import { stat } from '../host/files.js';
import type { Reporter } from '../host/reporter.js';
import { isInAnyRoot } from '../host/root/place.js';
import type { Variables } from '../host/variables.js';
import { handOverIn } from './enter.js';

async function variablesOfShell(environment: Environment, reporter: Reporter): Promise<Variables> {
  const { name, dir, projectDir } = environment;
  return {
    ...withOwnVariables(await deactivated(process.env, reporter)),
    TUE_ENV: name,
    ...(projectDir === undefined ? {} : { TUE_ENV_DIR: dir }),
    TUE_PROMPT: 'true',
  };
}

/** Returns the status of the last shell. */
export async function openShell(environment: Environment, reporter: Reporter): Promise<number> {
  refuseOtherRoot(environment);
  const shell = prepareShell(environment);
  const variables = await variablesOfShell(environment, reporter);
  const status = await handOverIn(environment, shell.command, variables, reporter);
  const name = shell.nextName();
  if (name === undefined) return status;

  const next = chosenEnvironment(name);
  if (isInAnyRoot()) return leaveFor(next);
  if (isIsolated(next) || !isHooked()) return openShell(next, reporter);
  askShell('switch', name);
  return 0;
}

/** No process can leave a root, so the shell ends, and the program that has opened it does the switch. */
function leaveFor(environment: Environment): number {
  if (!isOpenedShell()) refuseOtherRoot(environment);
  askShell('leave', environment.name);
  return 0;
}

/** A script's next lines would run outside, unless the new shell reads them from a pipe or a file. */
function refuseScript({ name }: Environment): void {
  const hasNoCommands = stat('/dev/stdin')?.isCharacterDevice() ?? true;
  const isTyped = isatty(0) && !isCalledByScript();
  if (isTyped || !hasNoCommands) return;
  throw new TueError('environment', `a script cannot switch to '${name}', which is isolated`, {
    hint: `Use 'tue run ${name} -- COMMAND', or give the commands to 'tue env shell ${name}' on its input.`,
  });
}

/** Switches to an environment whose system is not that of the calling shell. Returns a status. */
export async function switchSystem(environment: Environment, reporter: Reporter): Promise<number> {
  if (isInAnyRoot()) return leaveFor(environment);
  refuseScript(environment);
  return openShell(environment, reporter);
}
