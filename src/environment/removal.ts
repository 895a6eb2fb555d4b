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
import { isInside, shortPath, stateDir } from '../host/paths.js';
import type { Host } from '../host/process.js';
import { checkoutsUnder, clientAt, localWorkAt } from '../vcs/clients.js';
import { isClone } from '../vcs/clone-state.js';
import { tueDir, venvOf, type Environment } from './environment.js';
import { defaultName, otherEnvironments, setDefault, unregister } from './registry.js';

/** What build tools make in a workspace. */
const BUILT = ['build', 'devel', 'install', 'log', 'logs', '.catkin_tools', 'profiles'];

/** An environment can be made in any folder, also in one that is much more than that. */
function holdsMore(environment: Environment): boolean {
  const { dir } = environment;
  const others = otherEnvironments(environment).map((other) => other.dir);
  return (
    clientAt(dir) !== undefined ||
    [homedir(), tueDir(), ...others].some((place) => isInside(realPath(place) ?? place, realPath(dir) ?? dir))
  );
}

/** A folder that is a link is not the environment's own. */
function clonesUnder(dir: string): string[] {
  return lstat(dir)?.isDirectory() ? checkoutsUnder(dir) : [];
}

async function refuseLocalWork(clones: readonly string[], { name, dir }: Environment, host: Host): Promise<void> {
  const found: string[] = [];
  for (const clone of clones) {
    const work = await localWorkAt(host, clone);
    if (work.length > 0) found.push(`${shortPath(clone, dir)}: ${work.join(', ')}`);
  }
  if (found.length === 0) return;
  throw new TueError('environment', `the environment '${name}' is not purged, since it holds local work`, {
    output: found.join('\n'),
    hint: 'Push or discard that work; or leave out --purge, which keeps the folder under a timestamp.',
  });
}

/** Deletes what this tool and the build tools made. Whatever else lies in the folder stays. */
async function purge(environment: Environment, dryRun: boolean, host: Host): Promise<void> {
  const { dir, metaDir, workspaceDir, targetsDir } = environment;
  const [repos, sources] = [path.join(dir, 'repos'), path.join(workspaceDir, 'src')];
  const clones = clonesUnder(repos);
  await refuseLocalWork([...clones, ...clonesUnder(metaDir), ...clonesUnder(sources)], environment, host);
  if (dryRun) return;
  if (lstat(targetsDir)?.isDirectory() && !isClone(targetsDir)) {
    const backup = keepsakeName(path.join(stateDir(), 'backups', targetsDir));
    moveDirectory(targetsDir, backup);
    host.reporter.info(`the targets were in no git repository, and are kept in ${backup}`);
  }
  const links = listDirectory(sources)
    .map((name) => path.join(sources, name))
    .filter((file) => lstat(file)?.isSymbolicLink());
  for (const file of [
    ...clones,
    ...links,
    ...BUILT.map((name) => path.join(workspaceDir, name)),
    venvOf(environment) ?? metaDir,
    metaDir,
  ]) {
    remove(file);
    removeEmptyUpTo(path.dirname(file), dir);
  }
  for (const folder of [repos, sources, dir]) removeEmptyUpTo(folder, path.dirname(dir));
  if (isDirectory(dir)) host.reporter.info(`${dir} stays, since it also holds ${someOf(listDirectory(dir))}`);
}

export async function removeEnvironment(
  environment: Environment,
  options: { purge: boolean; dryRun: boolean },
  host: Host,
): Promise<void> {
  const { name, dir, metaDir } = environment;
  if (options.purge) await purge(environment, options.dryRun, host);
  if (options.dryRun) return;
  const kept = holdsMore(environment) ? metaDir : dir;
  if (!options.purge && lstat(kept)) host.reporter.info(`${kept} is kept as ${setAside(kept)}`);
  if (defaultName() === name) {
    setDefault(undefined);
    host.reporter.info('it was the default environment; now there is none');
  }
  unregister(name);
}
