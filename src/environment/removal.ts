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
import { withClonesLock } from '../host/lock.js';
import { isInside, shortPath, stateDir } from '../host/paths.js';
import type { Host } from '../host/process.js';
import { checkoutsUnder, sourceAt, localWorkAt } from '../vcs/source-types.js';
import { linksInto } from '../installers/link.js';
import { tueDir, venvOf, type Environment } from './environment.js';
import { defaultName, otherEnvironments, setDefault, unregister } from './registry.js';

/** What build tools make in a workspace. */
const BUILT = ['build', 'devel', 'install', 'log', 'logs', '.catkin_tools', 'profiles'];

/** An environment can be made in any folder, also in one that is much more than that. */
function holdsMore(environment: Environment): boolean {
  const { dir } = environment;
  const others = otherEnvironments(environment).map((other) => other.dir);
  return (
    sourceAt(dir) !== undefined ||
    [homedir(), tueDir(), ...others].some((place) =>
      isInside(realPath(place) ?? place, realPath(dir) ?? dir),
    )
  );
}

/** A folder that is a link is not the environment's own. */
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

/** Deletes what can be made again. The rest of `.env` is small, and may be the user's own writing. */
async function purge(environment: Environment, dryRun: boolean, host: Host): Promise<void> {
  const { name, dir, metaDir, workspaceDir } = environment;
  const [repos, sources] = [path.join(dir, 'repos'), path.join(workspaceDir, 'src')];
  const within = (folder: string): string[] =>
    listDirectory(folder).map((entry) => path.join(folder, entry));
  const venvs = [
    ...within(metaDir).filter((file) => /^venv(\.\d|$)/.test(path.basename(file))),
    ...[venvOf(environment) ?? []].flat(),
  ];
  const clones = [...new Set([repos, metaDir, ...venvs].flatMap(clonesUnder))];
  await refuseLocalWork(
    [...clones, ...clonesUnder(sources)],
    `the environment '${name}'`,
    environment,
    host,
  );
  if (dryRun) return;
  const links = within(sources).filter((file) => lstat(file)?.isSymbolicLink());
  for (const file of [
    ...clones,
    ...links,
    ...BUILT.map((folder) => path.join(workspaceDir, folder)),
    ...venvs,
  ]) {
    remove(file);
    removeEmptyUpTo(path.dirname(file), dir);
  }
  if (lstat(metaDir)) {
    const backup = keepsakeName(path.join(stateDir(), 'backups', metaDir));
    moveDirectory(metaDir, backup);
    host.reporter.info(`its settings and history are kept in ${backup}`);
  }
  for (const folder of [repos, sources, dir]) removeEmptyUpTo(folder, path.dirname(dir));
  if (isDirectory(dir))
    host.reporter.info(`${dir} stays, since it also holds ${someOf(listDirectory(dir))}`);
}

export async function removeEnvironment(
  environment: Environment,
  options: { purge: boolean; dryRun: boolean },
  host: Host,
): Promise<void> {
  const { name, dir, metaDir } = environment;
  for (const other of otherEnvironments(environment)) {
    const [link] = linksInto(path.join(dir, 'repos'), [other.workspaceDir]);
    if (link === undefined) continue;
    throw new TueError(
      'environment',
      `the environment '${other.name}' uses clones of '${name}', as through ${link}`,
      {
        hint: `Give it clones of its own, with TUE_ENV_REPOS_DIR and 'tue-get update', or remove it first.`,
      },
    );
  }
  const repos = path.join(dir, 'repos');
  const purging = (): Promise<void> => purge(environment, options.dryRun, host);
  // A run of another environment may be at work in these clones.
  if (options.purge) await (isDirectory(repos) ? withClonesLock(host, repos, purging) : purging());
  if (options.dryRun) return;
  const kept = holdsMore(environment) ? metaDir : dir;
  if (!options.purge && lstat(kept)) host.reporter.info(`${kept} is kept as ${setAside(kept)}`);
  if (defaultName() === name) {
    setDefault(undefined);
    host.reporter.info('it was the default environment; now there is none');
  }
  unregister(name);
}
