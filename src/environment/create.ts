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
import { environmentAt, tueDir, venvOf, type Environment } from './environment.js';
import { environmentNames, folderOf, register, setDefault } from './registry.js';
import { setSetting } from './settings.js';
import { BUILT_IN } from './targets/catalogs.js';
import { checkTargetsLocation, initTargets } from './targets/repository.js';
import { createVenv, isUnfinished, type VenvOptions } from './venv.js';

export interface NewEnvironment {
  environment: Environment;
  targets?: string;
  venv?: VenvOptions;
  settings?: Record<string, string>;
  asDefault?: boolean;
}

export const USUAL_VENV: VenvOptions = { systemSitePackages: true, setuptools: false };

/** Named and placed as the original's bootstrap does it. */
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
  if (distro === undefined)
    throw new TueError('environment', `ROS ${rosVersion} has no release for ${os}`);
  return distro;
}

export function checkEnvironmentName(name: string): void {
  if (/^[\p{L}\p{N}_][\p{L}\p{N}\p{M}_.+@-]{0,99}$/u.test(name)) return;
  throw new TueError(
    'environment',
    `${JSON.stringify(name)} cannot be the name of an environment`,
    {
      hint: "Use letters, digits, '_', '.', '+', '@' and '-'.",
    },
  );
}

export function checkNewEnvironment({
  environment: { name, dir, metaDir },
  targets,
}: NewEnvironment): void {
  const refuse = (message: string, hint?: string): never => {
    throw new TueError('environment', message, { hint });
  };
  checkEnvironmentName(name);
  // A colon would split PATH. The others are run as code by the activate script that Python's venv writes.
  const unfit = /[:$`"\\\p{Cc}]/u.exec(dir)?.[0];
  if (unfit)
    refuse(
      `an environment's folder cannot have ${JSON.stringify(unfit)} in its path: ${JSON.stringify(dir)}`,
    );
  if (environmentNames().includes(name))
    refuse(`there is an environment '${name}' already, in ${folderOf(name)}`);
  for (const folder of [dir, metaDir])
    if (lstat(folder) && !isDirectory(folder)) refuse(`${folder} exists and is not a folder`);
  const holder = environmentNames().find(
    (other) => (realPath(folderOf(other) ?? '/') ?? '') === realPath(dir),
  );
  if (holder !== undefined) refuse(`${dir} is the folder of the environment '${holder}' already`);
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
  const found = nearestExisting(metaDir);
  makeDirectory(path.dirname(environment.userSetupFile));
  try {
    if (targets !== undefined) {
      const kept = await initTargets(environment, targets, context);
      if (kept) context.host.reporter.info(`the folder's old targets are kept in ${kept}`);
    }
    if (venv && (!venvOf(environment) || isUnfinished(environment)))
      await createVenv(environment, venv, context);
  } catch (error) {
    if (found !== metaDir) {
      remove(metaDir);
      removeEmptyUpTo(environment.dir, found);
    }
    throw error;
  }
  for (const [name, value] of Object.entries(settings)) setSetting(environment, name, value);
  if (request.asDefault) setDefault(environment.name);
  register(environment);
}
