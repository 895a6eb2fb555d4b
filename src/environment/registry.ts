import path from 'node:path';
import { TueError } from '../base/error.js';
import { didYouMean } from '../base/suggest.js';
import { isDirectory, listDirectory, readText, remove, writeAtomically } from '../host/files.js';
import { resolveUserPath } from '../host/paths.js';
import { refuseSudoOnUserFolders } from '../host/user.js';
import { environmentAt, tueDir, type Environment } from './environment.js';

/** The file that registers an environment. It holds the path of the environment's folder. */
function entryOf(name: string): string {
  return path.join(tueDir(), 'user/envs', name);
}

function defaultFile(): string {
  return path.join(tueDir(), 'user/config/default_env');
}

function firstLine(file: string): string | undefined {
  return readText(file)
    ?.split('\n')
    .find((line) => line.trim() !== '');
}

export function environmentNames(): string[] {
  return listDirectory(entryOf('')).filter((name) => !name.startsWith('.'));
}

export function defaultName(): string | undefined {
  return firstLine(defaultFile())?.trim();
}

export function setDefault(name: string | undefined): void {
  refuseSudoOnUserFolders([tueDir()]);
  if (name === undefined) remove(defaultFile());
  else writeAtomically(defaultFile(), `${name}\n`);
}

export function register({ name, dir }: Environment): void {
  writeAtomically(entryOf(name), `${dir}\n`);
}

export function unregister(name: string): void {
  remove(entryOf(name));
}

export function folderOf(name: string): string | undefined {
  const dir = firstLine(entryOf(name));
  return dir && resolveUserPath(isDirectory(dir) ? dir : dir.trim());
}

function hintForUnknown(name: string, names: readonly string[]): string {
  if (names.length === 0) return "Create it with 'tue-env init'.";
  return didYouMean(name, names) ?? `There are: ${names.join(', ')}.`;
}

/**
 * Lets the programs that this process starts open an environment that is not registered.
 * Real install scripts call `tue-make`, also in the workspace of `tue ci`.
 */
export function useUnlisted({ dir }: Environment): void {
  process.env._TUE_UNLISTED = dir;
}

export function isUnlisted({ dir }: Environment): boolean {
  return process.env._TUE_UNLISTED === dir;
}

function unlisted(name: string): Environment | undefined {
  const { _TUE_UNLISTED: dir, TUE_ENV, TUE_ENV_DIR } = process.env;
  const isActive = dir !== undefined && TUE_ENV === name && TUE_ENV_DIR === dir;
  return isActive ? environmentAt(name, dir) : undefined;
}

/** A registered environment, whether or not its folder is still there. */
export function registered(name: string): Environment {
  const names = environmentNames();
  if (!names.includes(name)) {
    throw new TueError('environment', `there is no environment '${name}'`, {
      hint: hintForUnknown(name, names),
    });
  }
  const dir = folderOf(name);
  if (dir !== undefined) return environmentAt(name, dir);
  const message = `the file that names the folder of the environment '${name}' is empty`;
  throw new TueError('environment', message, {
    origin: { file: entryOf(name) },
    hint: "Write the folder's path into it.",
  });
}

export function otherEnvironments({ name }: Environment): Environment[] {
  return environmentNames()
    .filter((other) => other !== name && folderOf(other) !== undefined)
    .map(registered);
}

export function isFirstUse(given?: string): boolean {
  return given === undefined && !process.env.TUE_ENV && environmentNames().length === 0;
}

/** `--env`, else `TUE_ENV`, else the default. */
export function chosenName(given?: string): string | undefined {
  return given ?? (process.env.TUE_ENV || defaultName());
}

function noneChosen(): TueError {
  const names = environmentNames();
  if (names.length === 0) {
    return new TueError('environment', 'there is no environment yet', {
      hint: "Create one with 'tue-env init NAME DIR', or let 'tue-get install tue-dev' do it.",
    });
  }
  return new TueError('environment', 'no environment is chosen', {
    hint: `Pass --env, set TUE_ENV, or run 'tue-env set-default NAME'. There are: ${names.join(', ')}.`,
  });
}

export function openEnvironment(given?: string): Environment {
  const name = chosenName(given);
  if (name === undefined) throw noneChosen();
  const environment = unlisted(name) ?? registered(name);
  if (isDirectory(environment.dir)) return environment;
  const message = `the folder of the environment '${name}' is gone: ${environment.dir}`;
  throw new TueError('environment', message, {
    origin: { file: entryOf(name) },
    hint: 'If it has moved, write its new path into that file.',
  });
}
