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
import { foldersOf, localPathIn } from './folders.js';

const FORMAT: Format<System> = {
  what: "the record of the environment's system",
  version: SYSTEM_VERSION,
  schema: system,
  hint: "Remove the environment with 'tue-env remove --purge', and create it again.",
};

const LEAVE = "Leave the isolated environment with 'exit', and run the command again.";

/** Ends a command that belongs inside an environment's root. The command then starts again there. */
export class MustEnter extends Error {
  constructor(
    readonly environment: Environment,
    /** Paths and URLs that the command needs, besides those on its command line. */
    readonly locations: readonly string[] = [],
  ) {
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

/** A `.tue` that came with a clone may have a link to / in the place of its root. */
export function isInsideOf(environment: Environment): boolean {
  return isInAnyRoot() && isInRoot(rootDirOf(environment));
}

/** Whether this process has the system that the environment's packages are installed in. */
export function seesSystemOf(environment: Environment): boolean {
  return isIsolated(environment) ? isInsideOf(environment) : !isInAnyRoot();
}

/** Whether two environments have the same apt. */
export function sharesSystem(one: Environment, other: Environment): boolean {
  return !isIsolated(one) && !isIsolated(other);
}

/** Where `pip install --user` puts its files. The home folder's place is shared with other systems. */
export function userBaseOf({ metaDir }: Environment): string {
  return path.join(metaDir, 'python-user');
}

/** `named` are further folders to share, for one command. */
export function rootOf(environment: Environment, named: readonly string[] = []): Root {
  if (!hasRoot(environment)) {
    throw new TueError('environment', `the root of the environment '${environment.name}' is gone`, {
      origin: { file: rootDirOf(environment) },
      hint: environment.projectDir === undefined ? FORMAT.hint : "Run 'tue sync'.",
    });
  }
  const own = [environment.projectDir ?? environment.dir, tueDir(), cacheDir(), stateDir()];
  const folders = [
    ...own,
    ...named,
    ...localPathIn(process.env.TMPDIR ?? ''),
    ...foldersOf(environment),
  ];
  return { dir: rootDirOf(environment), folders, pythonUserBase: userBaseOf(environment) };
}

/** Throws if this process is inside a root, and that is not the environment's root. */
export function refuseOtherRoot(environment: Environment): void {
  // The workspace of `tue ci` belongs to the system that it was made in.
  const isMadeHere = process.env._TUE_UNLISTED === environment.dir;
  if (!isInAnyRoot() || isInsideOf(environment) || isMadeHere) return;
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
