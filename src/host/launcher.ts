import { constants } from 'node:fs';
import type { ExecaMethod, Options } from 'execa';
import { isAccessible } from './files.js';

/** How long a program has between SIGTERM and SIGKILL. */
export const KILL_AFTER_MS = 3000;

const EVERY_PROGRAM = {
  extendEnv: false,
  // The caller judges the status.
  reject: false,
  // The caller reads the streams. execa would copy all of a failed program's output into an error.
  buffer: false,
  // A dpkg transaction must be able to outlive this process.
  cleanup: false,
  forceKillAfterDelay: KILL_AFTER_MS,
  // NODE_DEBUG would otherwise print command lines with their secrets.
  verbose: 'none',
} as const satisfies Options;

/** execa, with the options that every program gets. */
export type Launcher = ExecaMethod<typeof EVERY_PROGRAM>;

/** The kernel's name for the current folder. It still works when the folder is moved or deleted. */
const CURRENT_FOLDER = '/proc/self/cwd';
/** A relative path can create and delete nothing here. */
const HARMLESS_FOLDER = '/proc';

let library: Promise<typeof import('execa')> | undefined;

/** A child cannot simply inherit our folder: execa always enters a folder by name. */
function currentFolder(): string {
  if (isAccessible(CURRENT_FOLDER, constants.X_OK)) return CURRENT_FOLDER;
  return isAccessible('.', constants.X_OK) ? '.' : HARMLESS_FOLDER;
}

/** Loads execa at the first call, so a command that starts no program does not pay for it. */
export async function launcherIn(cwd: string | undefined): Promise<Launcher> {
  library ??= import('execa');
  const { execa } = await library;
  return execa({ ...EVERY_PROGRAM, cwd: cwd || currentFolder() });
}
