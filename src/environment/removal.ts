import { homedir } from 'node:os';
import path from 'node:path';
import { TueError } from '../base/error.js';
import { someOf } from '../base/text.js';
import {
  isDirectory,
  keepsakeName,
  listDirectory,
  lstat,
  moveDirectory,
  realPath,
  remove,
  removeEmptyUpTo,
  setAside,
} from '../host/files.js';
import { withClonesLock, withLock } from '../host/lock.js';
import { isInside, shortPath, stateDir } from '../host/paths.js';
import type { Host } from '../host/process.js';
import { refuseMountsUnder } from '../host/root/remove.js';
import { checkoutsUnder, sourceAt, localWorkAt } from '../vcs/source-types.js';
import { linksInto } from '../installers/link.js';
import { tueDir, venvOf, type Environment } from './environment.js';
import { purgeRoot } from './isolation/purge.js';
import { rootDirOf, userBaseOf } from './isolation/system.js';
import { forgetProject, projectOf } from './project.js';
import { defaultName, otherEnvironments, setDefault, unregister } from './registry.js';
import { revokeTrust } from './trust.js';

export interface RemovalOptions {
  /** Delete what can be made again, instead of keeping the folder under a timestamp. */
  purge: boolean;
}

/** What build tools make in a workspace. */
const BUILT = ['build', 'devel', 'install', 'log', 'logs', '.catkin_tools', 'profiles'];

/** Whether the folder is also a clone, or holds the home folder or another environment. */
function holdsMore(environment: Environment): boolean {
  if (sourceAt(environment.dir) !== undefined) return true;
  const dir = realPath(environment.dir) ?? environment.dir;
  const others = otherEnvironments(environment).map((other) => other.dir);
  return [homedir(), tueDir(), ...others].some((place) => isInside(realPath(place) ?? place, dir));
}

function reposDirOf({ dir }: Environment): string {
  return path.join(dir, 'repos');
}

function sourcesDirOf({ workspaceDir }: Environment): string {
  return path.join(workspaceDir, 'src');
}

function pathsIn(dir: string): string[] {
  return listDirectory(dir).map((name) => path.join(dir, name));
}

/** Clones behind a link are not the environment's own, so a link has none. */
function clonesUnder(dir: string): string[] {
  return lstat(dir)?.isDirectory() ? checkoutsUnder(dir) : [];
}

async function refuseLocalWork(
  clones: readonly string[],
  what: string,
  { dir }: Environment,
  host: Host,
): Promise<void> {
  const found: string[] = [];
  for (const clone of clones) {
    const work = await localWorkAt(host, clone);
    if (work.length > 0) found.push(`${shortPath(clone, dir)}: ${work.join(', ')}`);
  }
  if (found.length === 0) return;
  throw new TueError('environment', `${what} is not purged, since it holds local work`, {
    output: found.join('\n'),
    hint: 'Push or discard that work; or leave out --purge, which keeps the folder under a timestamp.',
  });
}

/** pip keeps the clones of editable requirements in the venv. */
export async function purgeVenv(environment: Environment, venv: string, host: Host): Promise<void> {
  await refuseLocalWork(clonesUnder(venv), 'the virtual environment', environment, host);
  remove(venv);
}

/** The venv in use, and older venvs that were kept under a timestamp. */
function allVenvs(environment: Environment): string[] {
  const isVenv = (file: string): boolean => /^venv(\.\d|$)/.test(path.basename(file));
  const venvs = pathsIn(environment.metaDir).filter(isVenv);
  const inUse = venvOf(environment);
  return inUse === undefined ? venvs : [...venvs, inUse];
}

/** The files and folders that a purge deletes. Throws if a clone holds local work. */
async function planPurge(environment: Environment, host: Host): Promise<string[]> {
  const { name, metaDir, workspaceDir } = environment;
  refuseMountsUnder(rootDirOf(environment));
  const sources = sourcesDirOf(environment);
  const venvs = allVenvs(environment);
  const records = pathsIn(metaDir).filter((file) => !file.startsWith(rootDirOf(environment)));
  const clones = [...new Set([reposDirOf(environment), ...records, ...venvs].flatMap(clonesUnder))];
  const allClones = [...clones, ...clonesUnder(sources)];
  await refuseLocalWork(allClones, `the environment '${name}'`, environment, host);
  const links = pathsIn(sources).filter((file) => lstat(file)?.isSymbolicLink());
  const built = BUILT.map((folder) => path.join(workspaceDir, folder));
  return [...clones, ...links, ...built, ...venvs, userBaseOf(environment)];
}

/** The rest of `.env` becomes a backup: it is small, and may be the user's own writing. */
async function purge(environment: Environment, host: Host): Promise<void> {
  const { dir, metaDir } = environment;
  const files = await planPurge(environment, host);
  await purgeRoot(environment, host);
  for (const file of files) {
    remove(file);
    removeEmptyUpTo(path.dirname(file), dir);
  }
  if (lstat(metaDir)) {
    const backup = keepsakeName(path.join(stateDir(), 'backups', metaDir));
    moveDirectory(metaDir, backup);
    host.reporter.info(`its settings and history are kept in ${backup}`);
  }
  // `tue env trust` has made these two.
  if (environment.projectDir) {
    for (const name of ['.gitignore', 'trust']) remove(path.join(dir, name));
  }
  for (const folder of [reposDirOf(environment), sourcesDirOf(environment), dir]) {
    removeEmptyUpTo(folder, path.dirname(dir));
  }
  if (isDirectory(dir)) {
    host.reporter.info(`${dir} stays, since it also holds ${someOf(listDirectory(dir))}`);
  }
}

/** A run of another environment may be at work in the same clones. */
function purgeUnderClonesLock(environment: Environment, host: Host): Promise<void> {
  const repos = reposDirOf(environment);
  if (!isDirectory(repos)) return purge(environment, host);
  return withClonesLock(host, repos, () => purge(environment, host));
}

function keepUnderTimestamp(environment: Environment, { reporter }: Host): void {
  const folder = holdsMore(environment) ? environment.metaDir : environment.dir;
  if (lstat(folder)) reporter.info(`${folder} is kept as ${setAside(folder)}`);
}

function refuseSharedClones(environment: Environment): void {
  for (const other of otherEnvironments(environment)) {
    const [link] = linksInto(reposDirOf(environment), [other.workspaceDir]);
    if (link === undefined) continue;
    const message = `the environment '${other.name}' uses clones of '${environment.name}', as through ${link}`;
    throw new TueError('environment', message, {
      hint: `Give it clones of its own, with TUE_ENV_REPOS_DIR and 'tue-get update', or remove it first.`,
    });
  }
}

/** Throws where `removeEnvironment` would refuse. Changes nothing, and takes no lock. */
export async function checkRemoval(
  environment: Environment,
  options: RemovalOptions,
  host: Host,
): Promise<void> {
  refuseSharedClones(environment);
  if (options.purge) await planPurge(environment, host);
}

export function removeEnvironment(
  environment: Environment,
  options: RemovalOptions,
  host: Host,
): Promise<void> {
  const { name, metaDir } = environment;
  const work = async (): Promise<void> => {
    refuseSharedClones(environment);
    if (options.purge) await purgeUnderClonesLock(environment, host);
    else keepUnderTimestamp(environment, host);
    if (defaultName() === name) {
      setDefault(undefined);
      host.reporter.info('it was the default environment; now there is none');
    }
    const project = projectOf(environment);
    if (!project) return unregister(name);
    forgetProject(project);
    revokeTrust(project);
  };
  return isDirectory(metaDir) ? withLock(host, metaDir, `the environment '${name}'`, work) : work();
}
