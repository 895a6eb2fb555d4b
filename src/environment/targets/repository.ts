import path from 'node:path';
import { TueError } from '../../base/error.js';
import {
  isDirectory,
  linkDestination,
  lstat,
  moveDirectory,
  setAside,
  writeLink,
  exists,
} from '../../host/files.js';
import { resolveUserPath } from '../../host/paths.js';
import type { Host } from '../../host/process.js';
import { withScratch } from '../../host/scratch.js';
import type { RunContext } from '../../installers/run-context.js';
import { gitUrl } from '../../schema/values.js';
import { isClone } from '../../vcs/git/clone-state.js';
import { isLocalPath, preferredUrl, wantsSsh } from '../../vcs/url.js';
import { LASTING_STORE } from '../../vcs/git/fetch-store.js';
import { GitFetcher } from '../../vcs/git/fetcher.js';
import { tellNews } from '../../vcs/git/news.js';
import { BUILT_IN, builtInTargetsDir } from './catalogs.js';
import type { Environment } from '../environment.js';

/** The user typed this URL, so it changes only where a setting asks for that. */
export function urlFor(url: string, { variables }: Host): string {
  return wantsSsh(url, variables) === undefined ? url : preferredUrl(url, variables);
}

/** The folder to link to, for targets that are no git repository. */
function plainFolder(location: string): string | undefined {
  if (location === BUILT_IN) return builtInTargetsDir();
  const dir = resolveUserPath(location);
  if (!isLocalPath(location) || !isDirectory(dir)) return undefined;
  const isBareRepository = exists(path.join(dir, 'HEAD'));
  return isClone(dir) || isBareRepository ? undefined : dir;
}

export function checkTargetsLocation(location: string): void {
  const { error } = gitUrl.safeParse(location);
  if (!error) return;
  const message = `the targets URL ${JSON.stringify(location)} ${error.issues[0]?.message}`;
  throw new TueError('environment', message);
}

/** Clones or links targets. Old targets stay until the new ones are whole. Returns where the old ones are kept. */
export async function placeTargets(
  targetsDir: string,
  location: string,
  { metaDir }: Pick<Environment, 'metaDir'>,
  context: RunContext,
): Promise<string | undefined> {
  const { host } = context;
  checkTargetsLocation(location);
  const keepOld = (): string | undefined => lstat(targetsDir) && setAside(targetsDir);
  const folder = plainFolder(location);
  if (folder !== undefined) {
    const kept = linkDestination(targetsDir) === folder ? undefined : keepOld();
    writeLink(folder, targetsDir);
    return kept;
  }
  await context.provide('git');
  const url = isLocalPath(location) ? resolveUserPath(location) : urlFor(location, host);
  return withScratch(async (scratch) => {
    const staging = path.join(scratch, 'staging');
    const whole = path.join(scratch, 'whole');
    const source = new GitFetcher(host, { url, path: whole, staging, store: LASTING_STORE });
    const news = await host.reporter.activity('Cloning the targets repository', () =>
      source.checkoutNow({ tryBranches: [] }),
    );
    tellNews(host.reporter, 'the targets repository', news);
    const kept = keepOld();
    moveDirectory(whole, targetsDir);
    return kept;
  }, metaDir);
}

export function initTargets(
  environment: Environment,
  location: string,
  context: RunContext,
): Promise<string | undefined> {
  return placeTargets(environment.targetsDir, location, environment, context);
}
