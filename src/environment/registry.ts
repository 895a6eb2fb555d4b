import path from 'node:path';
import { TueError } from '../base/error.js';
import { didYouMean } from '../base/suggest.js';
import { isDirectory, listDirectory, readText, remove, writeAtomically } from '../host/files.js';
import { resolveUserPath } from '../host/paths.js';
import { refuseSudoOnUserFolders } from '../host/user.js';
import { environmentAt, tueDir, type Environment } from './environment.js';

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

/** A registered environment, whether or not its folder is still there. */
export function registered(name: string): Environment {
  const names = environmentNames();
  if (!names.includes(name)) {
    const hint =
      didYouMean(name, names) ??
      (names.length > 0 ? `There are: ${names.join(', ')}.` : "Create it with 'tue-env init'.");
    throw new TueError('environment', `there is no environment '${name}'`, { hint });
  }
  const dir = folderOf(name);
  if (dir === undefined) {
    throw new TueError(
      'environment',
      `the file that names the folder of the environment '${name}' is empty`,
      {
        origin: { file: entryOf(name) },
        hint: "Write the folder's path into it.",
      },
    );
  }
  return environmentAt(name, dir);
}

export function otherEnvironments({ name }: Environment): Environment[] {
  return environmentNames().flatMap((other) =>
    other === name || folderOf(other) === undefined ? [] : [registered(other)],
  );
}

export function isFirstUse(given?: string): boolean {
  return given === undefined && !process.env.TUE_ENV && environmentNames().length === 0;
}

/** `--env`, else `TUE_ENV`, else the default. */
export function chosenName(given?: string): string | undefined {
  return given ?? (process.env.TUE_ENV || defaultName());
}

export function openEnvironment(given?: string): Environment {
  const name = chosenName(given);
  if (name === undefined) {
    const names = environmentNames();
    throw new TueError(
      'environment',
      names.length > 0 ? 'no environment is chosen' : 'there is no environment yet',
      {
        hint:
          names.length > 0
            ? `Pass --env, set TUE_ENV, or run 'tue-env set-default NAME'. There are: ${names.join(', ')}.`
            : "Create one with 'tue-env init NAME DIR', or let 'tue-get install tue-dev' do it.",
      },
    );
  }
  const environment = registered(name);
  if (isDirectory(environment.dir)) return environment;
  throw new TueError(
    'environment',
    `the folder of the environment '${name}' is gone: ${environment.dir}`,
    {
      origin: { file: entryOf(name) },
      hint: 'If it has moved, write its new path into that file.',
    },
  );
}
