// An isolated environment has a root file system of its own. Its commands run inside that root.
import path from 'node:path';
import { TueError } from '../../base/error.js';
import { exists, lstat } from '../../host/files.js';
import { cacheDir, stateDir } from '../../host/paths.js';
import type { Root } from '../../host/root/enter.js';
import { isInAnyRoot, isInRoot, ROOT_MARK } from '../../host/root/place.js';
import { system, SYSTEM_VERSION, type System } from '../../schema/system.js';
import { tueDir, type Environment } from '../environment.js';
import { readStored, writeStored, type Format } from '../records/stored.js';

const FORMAT: Format<System> = {
  what: "the record of the environment's system",
  version: SYSTEM_VERSION,
  schema: system,
  hint: "Remove the environment with 'tue-env remove --purge', and create it again.",
};

const LEAVE = "Leave the isolated environment with 'exit', and run the command again.";

/** Ends a command that belongs inside an environment's root. The command then starts again there. */
export class MustEnter extends Error {
  constructor(readonly environment: Environment) {
    super(`the command must run inside the environment '${environment.name}'`);
  }
}

function systemFileOf({ metaDir }: Environment): string {
  return path.join(metaDir, 'system.json');
}

export function rootDirOf({ metaDir }: Environment): string {
  return path.join(metaDir, 'rootfs');
}

export function isIsolated(environment: Environment): boolean {
  return exists(systemFileOf(environment));
}

/** Undefined for an environment that uses the machine's packages. */
export function systemOf(environment: Environment): System | undefined {
  return readStored(systemFileOf(environment), FORMAT);
}

export function markIsolated(environment: Environment, os: string): void {
  const record: System = { version: SYSTEM_VERSION, os };
  writeStored(systemFileOf(environment), record);
}

export function hasRoot(environment: Environment): boolean {
  const dir = rootDirOf(environment);
  return lstat(dir)?.isDirectory() === true && exists(dir + ROOT_MARK);
}

export function isInsideOf(environment: Environment): boolean {
  return isInRoot(rootDirOf(environment));
}

/** Whether two environments have the same apt. */
export function sharesSystem(one: Environment, other: Environment): boolean {
  return !isIsolated(one) && !isIsolated(other);
}

export function rootOf(environment: Environment): Root {
  if (!hasRoot(environment)) {
    throw new TueError('environment', `the root of the environment '${environment.name}' is gone`, {
      origin: { file: rootDirOf(environment) },
      hint: FORMAT.hint,
    });
  }
  const own = [environment.projectDir ?? environment.dir, tueDir(), cacheDir(), stateDir()];
  const settings = [process.env.TMPDIR, process.env.TUE_ENV_REPOS_DIR].filter((dir) =>
    dir?.startsWith('/'),
  );
  return { dir: rootDirOf(environment), folders: [...own, ...settings.map(String)] };
}

/** Throws if this process is inside a root, and that is not the environment's root. */
export function refuseOtherRoot(environment: Environment): void {
  if (!isInAnyRoot() || isInsideOf(environment)) return;
  const message = `the environment '${environment.name}' cannot be used from inside another, isolated environment`;
  throw new TueError('environment', message, { hint: LEAVE });
}

/** For work on the machine itself. `work` is, for example: removing an environment */
export function refuseInsideRoot(work: string): void {
  if (!isInAnyRoot()) return;
  throw new TueError('environment', `${work} does not work from inside an isolated environment`, {
    hint: LEAVE,
  });
}

/** Returns only where this process sees the environment's own packages. */
export function requireSystemOf(environment: Environment): void {
  refuseOtherRoot(environment);
  if (isIsolated(environment) && !isInsideOf(environment)) throw new MustEnter(environment);
}
