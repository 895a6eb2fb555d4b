import { homedir } from 'node:os';
import { TueError } from '../base/error.js';
import { nearestExisting, stat } from './files.js';

export function isRoot(): boolean {
  return process.geteuid?.() === 0;
}

/** Under `sudo tue-get`, all that we write into a user's folders would belong to root. */
export function userFolderUnderSudo(folders: readonly string[]): string | undefined {
  if (!isRoot() || !process.env.SUDO_UID || process.env.SUDO_UID === '0') return undefined;
  return [homedir(), ...folders].find((dir) => stat(nearestExisting(dir))?.uid !== 0);
}

export function refuseSudoOnUserFolders(folders: readonly string[]): void {
  const foreign = userFolderUnderSudo(folders);
  if (foreign === undefined) return;
  throw new TueError('privileges', `under sudo, this would leave files owned by root in ${foreign}`, {
    hint: 'Run the command without sudo; it asks for privileges for the steps that need them.',
  });
}
