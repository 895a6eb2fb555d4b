import fs from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import path from 'node:path';
import { TueError } from '../base/error.js';

/** Debian and Ubuntu give people the ids from 1000 up, except the id of `nobody`. */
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
  if (fs.existsSync(file)) return fs.statSync(file).uid;
  return ownerOf(path.dirname(path.resolve(file)));
}

function isPerson(id: number): boolean {
  return `${id}` === process.env.SUDO_UID || (id >= FIRST_PERSON && id !== NOBODY);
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
  const isInHome = `${dir}/`.startsWith(path.join(homedir(), '/'));
  const isInScratch = dir.startsWith(path.join(tmpdir(), 'tue-'));
  const owners = [ownerOf(dir)];
  // An earlier sudo may have left a folder owned by root in a user's home folder.
  // A scratch folder there is harmless, because it is removed again.
  if (isInHome && !isInScratch) owners.push(ownerOf(homedir()));
  if (owners.some(isPerson)) throw sudoRefusal(dir);
}

/** Lets a command that only reads work under sudo: we and our programs then use the system's cache. */
export function spareUserFolders(folders: readonly string[] = []): void {
  if (!isUnderSudo()) return;
  const { env } = process;
  const written = [homedir(), env.XDG_CACHE_HOME || '/', ...folders];
  if (written.every((dir) => ownerOf(dir) === 0)) return;
  env.XDG_CACHE_HOME = SYSTEM_CACHE;
  env.PYTHONDONTWRITEBYTECODE = '1';
  // `git diff` would replace the clone's index with a file owned by root.
  env.GIT_CONFIG_PARAMETERS =
    `${env.GIT_CONFIG_PARAMETERS ?? ''} 'diff.autoRefreshIndex=false'`.trim();
}
