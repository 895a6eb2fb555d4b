import path from 'node:path';
import { TueError } from '../base/error.js';
import { didYouMean } from '../base/suggest.js';
import {
  isDirectory,
  listDirectory,
  readText,
  realPath,
  remove,
  writeAtomically,
} from '../host/files.js';
import { resolveUserPath } from '../host/paths.js';
import { refuseSudoOnUserFolders } from '../host/user.js';
import { environmentAt, tueDir, type Environment } from './environment.js';
import { requireSystemOf } from './isolation/system.js';
import {
  findProject,
  isProjectName,
  knownProjects,
  projectAt,
  requireSynced,
  type Project,
} from './project.js';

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
  if (name !== undefined && isProjectName(name)) {
    throw new TueError('environment', "a project's environment cannot be the default", {
      hint: 'The hook activates a project when you enter its folder.',
    });
  }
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
  if (isProjectName(name)) {
    return "Run the command in that project. There, 'tue env remove --purge' removes its environment.";
  }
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

/** The registered environments and those of known projects, apart from the given one. */
export function otherEnvironments({ name, dir }: Environment): Environment[] {
  const named = environmentNames()
    .filter((other) => other !== name && folderOf(other) !== undefined)
    .map(registered);
  const ofProjects = knownProjects().map(({ environment }) => environment);
  return [...named, ...ofProjects.filter((other) => other.dir !== dir)];
}

/** With these variables, an install script means the environment of its run in any folder. */
export function pinningVariables({ dir }: Environment): Record<string, string> {
  return { _TUE_PINNED: dir };
}

/** Undefined also where the current folder has been deleted. */
function projectHere(): Project | undefined {
  const { _TUE_PINNED, _TUE_UNLISTED } = process.env;
  const here = _TUE_PINNED || _TUE_UNLISTED ? undefined : realPath('.');
  return here === undefined ? undefined : findProject(here);
}

function activeProject(): Project | undefined {
  const { TUE_ENV, TUE_ENV_DIR } = process.env;
  const project = TUE_ENV_DIR ? projectAt(path.dirname(TUE_ENV_DIR)) : undefined;
  return project?.environment.name === TUE_ENV ? project : undefined;
}

/** The project that a command means, whether or not it has an environment yet. */
export function chosenProject(given?: string): Project | undefined {
  if (given === undefined) return projectHere() ?? activeProject();
  if (!isProjectName(given)) return undefined;
  return [projectHere(), activeProject()].find((project) => project?.environment.name === given);
}

export function isFirstUse(given?: string): boolean {
  const namesNone = given === undefined && !process.env.TUE_ENV;
  return namesNone && environmentNames().length === 0 && !chosenProject();
}

/** `--env`, else the project of the current folder, else `TUE_ENV`, else the default. */
export function chosenName(given?: string): string | undefined {
  return given ?? chosenProject()?.environment.name ?? (process.env.TUE_ENV || defaultName());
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

/** For a command that needs none of the environment's packages, and so can stay outside of an isolated one. */
export function chosenEnvironment(given?: string): Environment {
  const project = chosenProject(given);
  if (project) return requireSynced(project);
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

/** For an isolated environment, this ends the command and starts it again inside the root. */
export function openEnvironment(given?: string): Environment {
  const environment = chosenEnvironment(given);
  requireSystemOf(environment);
  return environment;
}
