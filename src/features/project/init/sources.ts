// Makes entries of a workspace's repositories, such that a sync finds each clone where it is.
import path from 'node:path';
import { formatOrigin } from '../../../base/error.js';
import { groupBy } from '../../../base/graph.js';
import { withoutSecrets } from '../../../base/secrets.js';
import { someOf } from '../../../base/text.js';
import { isFile, listDirectory } from '../../../host/files.js';
import { isInside, shortPath } from '../../../host/paths.js';
import type { Host } from '../../../host/process.js';
import type { Written } from '../../../ros/recipes.js';
import type { CheckoutType } from '../../../schema/entries.js';
import { checkoutsUnder, isInstalled, sourceAt } from '../../../vcs/source-types.js';
import type { Version } from '../../../vcs/source.js';
import { isLocalPath, isSameRepository, preferredUrl } from '../../../vcs/url.js';
import { portableFolder, shareableUrl, type Group } from './adopted.js';
import type { Folders, Listed } from './listed-repositories.js';

export interface Clone extends Version {
  dir: string;
  type: CheckoutType;
}

export interface Sources {
  groups: Group[];
  /** The clones that are there already, and have an entry. */
  clones: Clone[];
}

type Repository = Pick<Listed, 'type' | 'url' | 'version' | 'sha256' | 'dir'>;

async function cloneAt(dir: string, host: Host): Promise<Clone | undefined> {
  const source = sourceAt(dir);
  if (!source) return undefined;
  const version = isInstalled(source, host) ? await source.version(host, dir) : {};
  return { ...version, dir, type: source.type };
}

function isCloneOf(clone: Clone | undefined, url: string): boolean {
  if (clone?.url === undefined) return false;
  return isSameRepository(withoutSecrets(clone.url), withoutSecrets(url));
}

function entryOf(repository: Repository, { projectDir }: Folders, { reporter }: Host): Written {
  const { type, url, version, sha256, dir } = repository;
  return {
    type,
    url: isLocalPath(url) ? portableFolder(url, projectDir, reporter) : shareableUrl(url, reporter),
    version,
    sha256,
    path: path.relative(projectDir, dir),
  };
}

/** Lists for several distros name the same folders. The first list counts. */
function withoutRepeats(listed: readonly Listed[], { reporter }: Host): Listed[] {
  const byFolder = new Map<string, Listed>();
  for (const one of listed) {
    const first = byFolder.get(one.dir);
    if (!first) {
      byFolder.set(one.dir, one);
    } else if (!isSameRepository(first.url, one.url) || first.version !== one.version) {
      const message = `'${one.localName}' is taken from ${path.basename(first.list)}, which lists it differently`;
      reporter.warn(`${formatOrigin(one.origin)}: ${message}; --repos FILE chooses the lists`);
    }
  }
  return [...byFolder.values()];
}

/** The project's own repository has the submodule's commit already. */
function isSubmodule(dir: string, { projectDir }: Folders): boolean {
  return isFile(path.join(dir, '.git')) && isFile(path.join(projectDir, '.gitmodules'));
}

function obstacleAt(dir: string, folders: Folders): string | undefined {
  if (isSubmodule(dir, folders)) return 'it is a submodule';
  const hasFiles = listDirectory(dir).length > 0;
  return hasFiles && !sourceAt(dir) ? 'it has files, and is no clone' : undefined;
}

/** A sync gives a clone the URL of its entry. So the entry of a clone of a fork names that fork. */
function followingClone(one: Listed, clone: Clone | undefined, { reporter }: Host): Listed {
  if (clone?.url === undefined || isCloneOf(clone, one.url)) return one;
  const url = withoutSecrets(clone.url);
  reporter.warn(`'${one.localName}' is a clone of ${url}, so its entry has that URL`);
  return { ...one, type: clone.type, url: clone.url, version: clone.branch ?? one.version };
}

async function clonesIn(folders: Folders, host: Host): Promise<Clone[]> {
  const dirs =
    listDirectory(folders.sourcesDir).length > 0 ? checkoutsUnder(folders.sourcesDir) : [];
  const clones: Clone[] = [];
  for (const dir of dirs.filter((one) => !isSubmodule(one, folders))) {
    const clone = await cloneAt(dir, host);
    if (clone) clones.push(clone);
  }
  return clones;
}

export async function adoptSources(
  listed: readonly Listed[],
  { withUnlisted, ...folders }: Folders & { withUnlisted: boolean },
  host: Host,
): Promise<Sources> {
  const { reporter } = host;
  const shown = (dir: string): string => shortPath(dir, folders.projectDir);
  const own = await cloneAt(folders.projectDir, host);
  const wanted = withoutRepeats(listed, host);
  const found = await clonesIn(folders, host);
  const unlisted = new Set(found.filter(({ dir }) => !wanted.some((one) => one.dir === dir)));
  const adopted: Listed[] = [];
  const clones: Clone[] = [];
  for (const one of wanted) {
    const inPlace = found.find(({ dir }) => dir === one.dir) ?? (await cloneAt(one.dir, host));
    // As after `vcs import src/external`.
    const clone = inPlace ?? [...unlisted].find((other) => isCloneOf(other, one.url));
    const isOwn = !clone && isCloneOf(own, one.url);
    const dir = clone?.dir ?? one.dir;
    const obstacle = isOwn ? "it is the project's own repository" : obstacleAt(dir, folders);
    if (obstacle !== undefined) {
      reporter.info(`${shown(dir)} gets no entry: ${obstacle}`);
      continue;
    }
    adopted.push({ ...followingClone(one, clone, host), dir });
    if (clone) clones.push(clone);
    if (clone) unlisted.delete(clone);
  }

  const overSsh = adopted.find(
    ({ url }) => url.startsWith('git@') && preferredUrl(url, {}) !== url,
  );
  if (overSsh) {
    const advice = 'for SSH, export TUE_ENV_GIT_USE_SSH=true';
    reporter.info(`a new clone of a URL such as ${overSsh.url} uses HTTPS; ${advice}`);
  }
  const groups: Group[] = [...groupBy(adopted, ({ list }) => list)].map(([list, ofList]) => ({
    comment: `From ${isInside(list, folders.projectDir) ? shown(list) : path.basename(withoutSecrets(list))}`,
    items: ofList.map((one) => entryOf(one, folders, host)),
  }));
  const others = [...unlisted].filter((one): one is Clone & { url: string } => Boolean(one.url));
  if (withUnlisted) {
    const items = others.map((one) => entryOf({ ...one, version: one.branch }, folders, host));
    return {
      groups: [...groups, { comment: 'Other clones', items }],
      clones: [...clones, ...others],
    };
  }
  if (others.length > 0) {
    const names = someOf(others.map(({ dir }) => shown(dir)));
    reporter.info(`no list names ${names}, so only this machine builds them; --clones adds them`);
  }
  return { groups, clones };
}
