import path from 'node:path';
import { TueError } from '../base/error.js';
import { isDirectory, linkDestination, lstat, moveDirectory, setAside, writeLink, exists } from '../host/files.js';
import { resolveUserPath } from '../host/paths.js';
import type { Host } from '../host/process.js';
import { withScratch } from '../host/scratch.js';
import type { System } from '../installers/machine.js';
import { Catalog } from '../resolver/catalog.js';
import { gitUrl } from '../schema/values.js';
import { isClone, readClone } from '../vcs/clone-state.js';
import { isLocalPath, preferredUrl, wantsSsh } from '../vcs/git-url.js';
import { Git } from '../vcs/git.js';
import type { Snapshot } from '../schema/snapshot.js';
import { holdAt } from '../vcs/move.js';
import { Source } from '../vcs/source.js';
import { BUILT_IN, builtInTargetsDir, openCatalog } from './catalogs.js';
import type { Environment } from './environment.js';

/** The user typed this URL, so it changes only where a setting asks for that. */
function urlFor(url: string, { variables }: Host): string {
  return wantsSsh(url, variables) === undefined ? url : preferredUrl(url, variables);
}

/** The folder to link to, for targets that are no git repository. */
function plainFolder(location: string): string | undefined {
  if (location === BUILT_IN) return builtInTargetsDir();
  const dir = resolveUserPath(location);
  return isLocalPath(location) && isDirectory(dir) && !isClone(dir) && !exists(path.join(dir, 'HEAD'))
    ? dir
    : undefined;
}

export function checkTargetsLocation(location: string): void {
  const { error } = gitUrl.safeParse(location);
  if (error)
    throw new TueError('environment', `the targets URL ${JSON.stringify(location)} ${error.issues[0]?.message}`);
}

/** The old targets stay in place until the new ones are whole. Returns the name that they are then kept under. */
export async function initTargets(
  { targetsDir, metaDir }: Environment,
  location: string,
  system: System,
): Promise<string | undefined> {
  const { host } = system;
  checkTargetsLocation(location);
  const keepOld = (): string | undefined => lstat(targetsDir) && setAside(targetsDir);
  const folder = plainFolder(location);
  if (folder !== undefined) {
    const kept = linkDestination(targetsDir) === folder ? undefined : keepOld();
    writeLink(folder, targetsDir);
    return kept;
  }
  await system.provide('git');
  const url = isLocalPath(location) ? resolveUserPath(location) : urlFor(location, host);
  return withScratch(async (scratch) => {
    const [staging, whole] = [path.join(scratch, 'staging'), path.join(scratch, 'whole')];
    const source = new Source(host, { url, path: whole, staging, dryRun: false, sparse: false });
    await host.reporter.activity('Cloning the targets repository', () => source.checkoutNow({ tryBranches: [] }));
    const kept = keepOld();
    moveDirectory(whole, targetsDir);
    return kept;
  }, metaDir);
}

export interface RefreshOptions {
  scratch: string;
  dryRun: boolean;
  tryBranches: readonly string[];
  held?: Snapshot;
}

/** The targets as they are after a pull. A dry run reads them from a copy. */
export async function refreshTargets(
  environment: Environment,
  options: RefreshOptions,
  system: System,
): Promise<Catalog> {
  const { targetsDir: dir } = environment;
  const { host } = system;
  const catalog = openCatalog(environment);
  const origin =
    isClone(dir) && host.which('git') && (await readClone(new Git(host, dir))).config.get('remote.origin.url');
  if (!origin) return catalog;
  const { dryRun, scratch } = options;
  const commit = options.held?.targets.commit;
  const wish = commit ? holdAt(commit) : { tryBranches: host.variables.CI === 'true' ? options.tryBranches : [] };
  const source = new Source(host, {
    url: urlFor(origin, host),
    path: dir,
    staging: path.join(scratch, 'targets.git'),
    dryRun,
    sparse: false,
  });
  const warn = (obstacles: string[]): void =>
    obstacles.forEach((why) => host.reporter.warn(`the targets repository is not up to date: ${why}`));
  return host.reporter.activity('Updating the targets repository', async () => {
    if (dryRun) {
      const { changes, obstacles } = await source.preview(wish);
      warn(obstacles);
      return changes ? new Catalog(dir, await source.copyOfOutcome(wish, path.join(scratch, 'targets'))) : catalog;
    }
    const { change, obstacles } = await source.checkoutNow(wish);
    warn(obstacles);
    if (change) system.changes.push({ verb: change, kind: 'checkout', name: dir });
    return new Catalog(dir);
  });
}
