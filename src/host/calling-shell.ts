import fs from 'node:fs';

/** The file that the hook reads after we exit. The programs that we start must not write to it. */
const requestFile = process.env._TUE_SHELL;
delete process.env._TUE_SHELL;

export function isHooked(): boolean {
  return requestFile !== undefined;
}

/** Asks for what only the calling shell can do. `switch` without a name deactivates. */
export function askShell(verb: 'switch' | 'cd', object: string): void {
  if (requestFile !== undefined) fs.writeFileSync(requestFile, `${verb}\n${object}\n`);
}

/** Has the calling shell load an environment again, if that environment is active there. */
export function refreshShell({ name }: { name: string }): void {
  if (process.env.TUE_ENV === name) askShell('switch', name);
}
