import fs from 'node:fs';

/** The file that the hook reads after we exit. The programs that we start must not write to it. */
const requestFile = process.env._TUE_SHELL;
const kind = process.env._TUE_SHELL_KIND;
delete process.env._TUE_SHELL;
delete process.env._TUE_SHELL_KIND;

export function isHooked(): boolean {
  return requestFile !== undefined;
}

/** Whether `tue env shell` has opened the calling shell. Only such a shell can be asked to leave. */
export function isOpenedShell(): boolean {
  return kind === 'opened';
}

export function isCalledByScript(): boolean {
  return kind === 'script';
}

/** The hook of an earlier release would load an isolated environment's files on the machine. */
export function hookKnowsIsolation(): boolean {
  return kind !== undefined;
}

/** Lets the same command, started again, ask the calling shell in our place. */
export function callingShellVariables(): Record<string, string | undefined> {
  return hookKnowsIsolation() ? { _TUE_SHELL: requestFile, _TUE_SHELL_KIND: kind } : {};
}

/**
 * Asks for what only the calling shell can do. `switch` without a name deactivates.
 * `leave` ends the shell; with a name, the shell around it then switches to that environment.
 */
export function askShell(verb: 'switch' | 'cd' | 'leave', object: string): void {
  if (requestFile !== undefined) fs.writeFileSync(requestFile, `${verb}\n${object}\n`);
}

/** Has the calling shell load an environment again, if that environment is active there. */
export function refreshShell({ name }: { name: string }): void {
  if (process.env.TUE_ENV === name) askShell('switch', name);
}
