import fs from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import path from 'node:path';
import { TueError } from '../base/error.js';

/** Debian and Ubuntu give people these ids. The others belong to services. */
const FIRST_PERSON = 1000;
const NOBODY = 65534;
const SYSTEM_CACHE = '/var/cache';

export function isRoot(): boolean {
  return process.geteuid?.() === 0;
}

function isUnderSudo(): boolean {
  const { SUDO_UID } = process.env;
  return isRoot() && Boolean(SUDO_UID) && SUDO_UID !== '0';
}

/** The owner of a file, or of the nearest folder above it that exists. */
function ownerOf(file: string): number {
  return fs.existsSync(file) ? fs.statSync(file).uid : ownerOf(path.dirname(path.resolve(file)));
}

function sudoRefusal(dir: string): TueError {
  return new TueError('privileges', `under sudo, this would leave files owned by root in ${dir}`, {
    hint: 'Run the command without sudo; it asks for privileges for the steps that need them.',
  });
}

/** For work that starts other programs, which write into these folders and into the home folder. */
export function refuseSudoOnUserFolders(folders: readonly string[]): void {
  if (!isUnderSudo()) return;
  const foreign = [homedir(), ...folders].find((dir) => ownerOf(dir) !== 0);
  if (foreign !== undefined) throw sudoRefusal(foreign);
}

/** Every write of our own passes here, so no command can forget it. */
export function refuseSudoWrite(file: string): void {
  if (!isUnderSudo()) return;
  const dir = path.dirname(path.resolve(file));
  const isIn = (folder: string): boolean => `${dir}/`.startsWith(path.join(folder, '/'));
  // An earlier sudo may have left a folder of root's in the home folder. Scratch folders are root's too, but they go.
  const isInScratch = dir.startsWith(path.join(tmpdir(), 'tue-'));
  const owners =
    isIn(homedir()) && !isInScratch ? [ownerOf(dir), ownerOf(homedir())] : [ownerOf(dir)];
  const isPerson = (id: number): boolean =>
    `${id}` === process.env.SUDO_UID || (id >= FIRST_PERSON && id !== NOBODY);
  if (owners.some(isPerson)) throw sudoRefusal(dir);
}

/** Under sudo, a command that only reads still works. Its caches, and those of its programs, are then the system's. */
export function spareUserFolders(folders: readonly string[] = []): void {
  if (!isUnderSudo()) return;
  const { env } = process;
  if ([homedir(), env.XDG_CACHE_HOME || '/', ...folders].every((dir) => ownerOf(dir) === 0)) return;
  env.XDG_CACHE_HOME = SYSTEM_CACHE;
  env.PYTHONDONTWRITEBYTECODE = '1';
  // `git diff` would replace the clone's index with one of root's.
  env.GIT_CONFIG_PARAMETERS =
    `${env.GIT_CONFIG_PARAMETERS ?? ''} 'diff.autoRefreshIndex=false'`.trim();
}
