import fs from 'node:fs';

/** The file that the hook reads when this program has ended. Programs that this one starts must not write to it. */
const requestFile = process.env._TUE_SHELL;
delete process.env._TUE_SHELL;

export function isHooked(): boolean {
  return requestFile !== undefined;
}

/** Asks the calling shell for what only it can do. `switch` without a name deactivates. */
export function askShell(verb: 'switch' | 'cd', object: string): void {
  if (requestFile !== undefined) fs.writeFileSync(requestFile, `${verb}\n${object}\n`);
}

/** Has the calling shell load an environment anew, if that is its active one. */
export function refreshShell({ name }: { name: string }): void {
  if (process.env.TUE_ENV === name) askShell('switch', name);
}
