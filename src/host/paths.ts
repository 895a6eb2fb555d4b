import { homedir } from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { exists } from './files.js';

function findPackageRoot(): string {
  let dir = path.dirname(fileURLToPath(import.meta.url));
  while (!exists(path.join(dir, 'package.json')) && dir !== '/') dir = path.dirname(dir);
  return dir;
}

let packageRoot: string | undefined;

/** A file that ships with this package. */
export function packageFile(...parts: string[]): string {
  packageRoot ??= findPackageRoot();
  return path.join(packageRoot, ...parts);
}

function userDir(base: string | undefined, fallback: string): string {
  if (base && path.isAbsolute(base)) return path.join(base, 'tue');
  return path.join(homedir(), fallback, 'tue');
}

export function cacheDir(): string {
  return userDir(process.env.XDG_CACHE_HOME, '.cache');
}

/** For what must outlive a cleaned cache. */
export function stateDir(): string {
  return userDir(process.env.XDG_STATE_HOME, '.local/state');
}

/** An absolute path from a user's text, where `~` is the home folder. */
export function resolveUserPath(text: string, base: string = process.cwd()): string {
  const isInHome = text === '~' || text.startsWith('~/');
  return isInHome ? path.resolve(homedir(), `./${text.slice(1)}`) : path.resolve(base, text);
}

export function isInside(file: string, dir: string): boolean {
  return file === dir || file.startsWith(dir.endsWith('/') ? dir : `${dir}/`);
}

/** `path.relative` for a file inside the folder. It is several times faster for plain paths. */
export function pathBelow(dir: string, file: string): string {
  const isPlain = file.startsWith(`${dir}/`) && !/\/\.{0,2}(\/|$)/.test(file);
  return isPlain ? file.slice(dir.length + 1) : path.relative(dir, file);
}

/** A path for messages: relative to `dir` when the file is inside `dir`. */
export function shortPath(file: string, dir: string): string {
  return isInside(file, dir) ? pathBelow(dir, file) || '.' : file;
}
