// Runs a program, or this command again, inside an isolated environment.
import type { Environment } from '../environment/environment.js';
import {
  isInsideOf,
  isIsolated,
  refuseOtherRoot,
  rootOf,
} from '../environment/isolation/system.js';
import { variablesForRoot } from '../environment/shell/leave-behind.js';
import { callingShellVariables } from '../host/calling-shell.js';
import { handOver } from '../host/hand-over.js';
import { releaseInterrupts } from '../host/interrupt.js';
import { Host } from '../host/process.js';
import type { Reporter } from '../host/reporter.js';
import { inRoot, toolInRoot } from '../host/root/enter.js';
import type { Variables } from '../host/variables.js';

/** The status of `unshare` and `nsenter` when they fail, and that of our own scripts around them. */
const CANNOT_ENTER = [1, 125];

/** Hands over to a program inside the environment's root, and returns its status. */
async function handOverInside(
  environment: Environment,
  command: readonly string[],
  variables: Variables,
  reporter: Reporter,
  folders: readonly string[] = [],
): Promise<number> {
  const root = rootOf(environment, folders);
  const own = await variablesForRoot(environment, variables, reporter);
  const invocation = inRoot(root, command, own);
  const status = await handOver(invocation.command, invocation.variables);
  if (!CANNOT_ENTER.includes(status)) return status;
  // The program may have this status too. The check throws if the machine is to blame.
  const { checkNamespaces } = await import('../host/root/support.js');
  await checkNamespaces(new Host(reporter));
  return status;
}

/** Hands over to a program where it sees the environment's packages. It does not start this tool a second time. */
export function handOverIn(
  environment: Environment,
  command: readonly string[],
  variables: Variables,
  reporter: Reporter,
): Promise<number> {
  refuseOtherRoot(environment);
  const mustEnter = isIsolated(environment) && !isInsideOf(environment);
  return mustEnter
    ? handOverInside(environment, command, variables, reporter)
    : handOver(command, variables);
}

/** `words` are the words after `tue`. */
export function runInside(
  environment: Environment,
  words: readonly string[],
  reporter: Reporter,
  folders: readonly string[] = [],
): Promise<number> {
  // The command inside answers Ctrl-C.
  releaseInterrupts();
  const variables = { ...process.env, ...callingShellVariables() };
  return handOverInside(environment, toolInRoot(words), variables, reporter, folders);
}
