import { TueError } from '../base/error.js';
import { usualShell } from '../features/shell/startup-file.js';
import { askShell, isHooked } from '../host/calling-shell.js';
import { isDirectory } from '../host/files.js';

export function requireHook(what: string): void {
  if (isHooked()) return;
  const message = `only the shell's hook can ${what}, and this shell has not loaded it`;
  const shell = usualShell();
  const load =
    shell === 'fish' ? 'tue shell-init fish | source' : `eval "$(tue shell-init ${shell})"`;
  throw new TueError('environment', message, {
    hint: `Run 'tue bootstrap' and open a new terminal, or: ${load}. Scripts can use 'tue env run'.`,
  });
}

/** Changes the calling shell's folder. Without the hook, returns the folder to print, for `cd "$(...)"`. */
export function goTo(dir: string): string[] {
  if (!isDirectory(dir)) throw new TueError('environment', `there is no folder ${dir}`);
  if (dir.includes('\n')) {
    throw new TueError('environment', `${JSON.stringify(dir)} has a line break in its path`);
  }
  askShell('cd', dir);
  return isHooked() && process.stdout.isTTY ? [] : [dir];
}
