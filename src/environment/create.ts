import { homedir } from 'node:os';
import path from 'node:path';
import { TueError } from '../base/error.js';
import {
  isDirectory,
  lstat,
  makeDirectory,
  nearestExisting,
  realPath,
  remove,
  removeEmptyUpTo,
} from '../host/files.js';
import { refuseSudoOnUserFolders } from '../host/user.js';
import type { RunContext } from '../installers/run-context.js';
import { defaultDistro, rosVersionOf } from '../ros/distros.js';
import { setFallbackDistro } from './distro.js';
import { environmentAt, tueDir, venvOf, type Environment } from './environment.js';
import type { Release } from './isolation/archives.js';
import { isIsolated, markIsolated, refuseOtherRoot } from './isolation/system.js';
import { environmentNames, folderOf, register, setDefault } from './registry.js';
import { setSetting } from './settings.js';
import { keepShellFiles } from './shell/shell-files.js';
import { BUILT_IN } from './targets/catalogs.js';
import { checkTargetsLocation, initTargets } from './targets/repository.js';
import { createVenv, isUnfinished, type VenvOptions } from './venv.js';

export interface NewEnvironment {
  environment: Environment;
  targets?: string;
  venv?: VenvOptions;
  settings?: Record<string, string>;
  /** The distro for as long as the user names none. */
  fallbackDistro?: string;
  asDefault?: boolean;
  /** For an isolated environment: the release of its root. Only a process inside that root can create it. */
  release?: Release;
}

export const USUAL_VENV: VenvOptions = { systemSitePackages: true, setuptools: false };

/** The first environment has the name and the folder that the original tue-env gives it. */
export function firstEnvironment(
  distro: string,
  rosVersion = rosVersionOf(distro),
): NewEnvironment {
  return {
    environment: environmentAt(`ros-${distro}`, path.join(homedir(), 'ros', distro)),
    targets: BUILT_IN,
    venv: USUAL_VENV,
    settings: { TUE_ENV_ROS_DISTRO: distro, TUE_ENV_ROS_VERSION: rosVersion },
  };
}

export function distroFor(os: string, rosVersion?: string): string {
  const distro = defaultDistro(os, rosVersion);
  if (distro === undefined) {
    throw new TueError('environment', `ROS ${rosVersion} has no release for ${os}`);
  }
  return distro;
}

export function checkEnvironmentName(name: string): void {
  if (/^[\p{L}\p{N}_][\p{L}\p{N}\p{M}_.+@-]{0,99}$/u.test(name)) return;
  const message = `${JSON.stringify(name)} cannot be the name of an environment`;
  throw new TueError('environment', message, {
    hint: "Use letters, digits, '_', '.', '+', '@' and '-'.",
  });
}

/** A colon would split PATH. The activate script of a venv would run the other characters as code. */
const UNFIT_IN_PATH = /[:$`"\\\p{Cc}]/u;

export function checkEnvironmentFolder(dir: string): void {
  const unfit = UNFIT_IN_PATH.exec(dir)?.[0];
  if (unfit === undefined) return;
  const message = `an environment's folder cannot have ${JSON.stringify(unfit)} in its path: ${JSON.stringify(dir)}`;
  throw new TueError('environment', message);
}

/** The name of the environment that has this folder, if any. */
function environmentIn(dir: string): string | undefined {
  const real = realPath(dir);
  if (real === undefined) return undefined;
  return environmentNames().find((name) => realPath(folderOf(name) ?? '/') === real);
}

export function checkNewEnvironment({ environment, targets }: NewEnvironment): void {
  const { name, dir, metaDir } = environment;
  const refusal = (message: string): TueError => new TueError('environment', message);
  checkEnvironmentName(name);
  checkEnvironmentFolder(dir);
  refuseOtherRoot(environment);
  if (environmentNames().includes(name)) {
    throw refusal(`there is an environment '${name}' already, in ${folderOf(name)}`);
  }
  for (const folder of [dir, metaDir]) {
    if (lstat(folder) && !isDirectory(folder)) {
      throw refusal(`${folder} exists and is not a folder`);
    }
  }
  const holder = environmentIn(dir);
  if (holder !== undefined) {
    throw refusal(`${dir} is the folder of the environment '${holder}' already`);
  }
  if (targets !== undefined) checkTargetsLocation(targets);
  refuseSudoOnUserFolders([dir, tueDir()]);
}

/** Registers the environment only when it is whole. A folder that was an environment before keeps all that it has. */
export async function createEnvironment(
  request: NewEnvironment,
  context: RunContext,
): Promise<void> {
  checkNewEnvironment(request);
  const { environment, targets, venv, settings = {} } = request;
  const { metaDir } = environment;
  const existing = nearestExisting(metaDir);
  makeDirectory(path.dirname(environment.userSetupFile));
  try {
    if (targets !== undefined) {
      const kept = await initTargets(environment, targets, context);
      if (kept) context.host.reporter.info(`the folder's old targets are kept in ${kept}`);
    }
    // The venv of the machine's Python does not work in a new root.
    const isNewRoot = request.release !== undefined && !isIsolated(environment);
    const hasVenv = venvOf(environment) !== undefined && !isUnfinished(environment) && !isNewRoot;
    if (venv && !hasVenv) await createVenv(environment, venv, context);
  } catch (error) {
    const isNew = existing !== metaDir;
    if (isNew) {
      remove(metaDir);
      removeEmptyUpTo(environment.dir, existing);
    }
    throw error;
  }
  for (const [name, value] of Object.entries(settings)) setSetting(environment, name, value);
  if (request.fallbackDistro !== undefined) setFallbackDistro(environment, request.fallbackDistro);
  if (request.release) markIsolated(environment, request.release.os);
  if (request.asDefault) setDefault(environment.name);
  register(environment);
  keepShellFiles(context.host.reporter);
}
