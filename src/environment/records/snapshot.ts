import path from 'node:path';
import { withoutSecrets } from '../../base/secrets.js';
import { sortedRecord, sortedUnique } from '../../base/text.js';
import { linkDestination } from '../../host/files.js';
import { isInside } from '../../host/paths.js';
import type { Host } from '../../host/process.js';
import type { Snapshot, Standing } from '../../schema/snapshot.js';
import type { State, StoredRequirement } from '../../schema/state.js';
import { sourceAt, isInstalled } from '../../vcs/source-types.js';
import { isClone, readPosition } from '../../vcs/git/clone-state.js';
import { preferredUrl, PROJECT_LOCATION } from '../../vcs/url.js';
import { Git } from '../../vcs/git/git.js';
import { submoduleCommits } from '../../vcs/git/submodule-commits.js';
import type { Environment } from '../environment.js';
import { Places } from '../places.js';
import { addedLayers } from '../targets/layers.js';
import { installedTargets } from './installed.js';
import { recursionOf, sharedDataLayers, sourceChoices } from '../targets/ros-data.js';

/** The URL is the same whoever cloned it: over HTTPS, and without credentials. */
export async function standingOf(dir: string, host: Host): Promise<Snapshot['targets']> {
  if (!isClone(dir)) return { url: null, commit: null };
  const git = new Git(host, dir);
  const { url, head } = await readPosition(git);
  const submodules = Object.entries(await submoduleCommits(git));
  return {
    url: url ? preferredUrl(withoutSecrets(url), {}) : null,
    commit: head ?? null,
    ...(submodules.length > 0 && { submodules: sortedRecord(submodules) }),
  };
}

/** A folder of a project comes with the project, so it has no URL and no commit of its own. */
async function layerStanding(
  { projectDir }: Environment,
  dir: string,
  host: Host,
): Promise<Snapshot['targets']> {
  const isOwnFolder = projectDir !== undefined && linkDestination(dir) !== undefined;
  return isOwnFolder ? { url: null, commit: null } : standingOf(dir, host);
}

/** A run takes a snapshot before it installs hg or svn, so a missing program is no failure here. */
export async function sourceStanding(dir: string, host: Host): Promise<Snapshot['targets']> {
  const source = sourceAt(dir);
  if (!source || source.type === 'git') return standingOf(dir, host);
  const { url, revision } = isInstalled(source, host) ? await source.version(host, dir) : {};
  return { url: url ? withoutSecrets(url) : null, commit: revision ?? null };
}

/** An earlier release kept some secrets of an archive's URL in the name of its folder. */
export function withCleanPlaces<Held extends Snapshot>(held: Held): Held {
  const sources = Object.entries(held.sources).map(
    ([place, source]) => [withoutSecrets(place), source] as const,
  );
  return { ...held, sources: Object.fromEntries(sources) };
}

export function namesOf(requirements: readonly StoredRequirement[], kind: string): string[] {
  const ofKind = requirements.filter((requirement) => requirement.kind === kind);
  return sortedUnique(ofKind.map(({ name }) => name));
}

/** What a project names by a relative path lies elsewhere for each clone of the project. */
function portableUrl(url: string | null, place: string, projectDir?: string): string | null {
  if (projectDir === undefined || !url?.startsWith('/')) return url;
  if (isInside(url, projectDir)) return `./${path.relative(projectDir, url)}`;
  return place.startsWith(PROJECT_LOCATION) ? path.relative(projectDir, url) : url;
}

async function sourcesOf(
  { projectDir }: Environment,
  clones: string[],
  places: Places,
  host: Host,
): Promise<Standing['sources']> {
  const entryOf = async (dir: string): Promise<[string, Snapshot['targets']]> => {
    const place = withoutSecrets(places.of(dir));
    const standing = await sourceStanding(dir, host);
    return [place, { ...standing, url: portableUrl(standing.url, place, projectDir) }];
  };
  return sortedRecord(await Promise.all(clones.map(entryOf)));
}

function destinationsOf(links: string[], places: Places): Standing['links'] {
  const destinations = new Map<string, string>();
  for (const link of links) {
    const destination = linkDestination(link);
    if (destination !== undefined) destinations.set(path.basename(link), places.of(destination));
  }
  return sortedRecord(destinations);
}

/** The kinds of `package.xml` dependency that any of the requested targets has followed. */
function followedBy(requested: readonly string[], state: State): Snapshot['dependencies'] {
  const byTarget = new Map(Object.entries(state.followed));
  const followed = requested.flatMap((name) => byTarget.get(name) ?? ['normal']);
  return (['normal', 'test', 'doc'] as const).filter((kind) => followed.includes(kind));
}

/** The environment as it is now. For git, this only reads files. */
export async function takeSnapshot(
  environment: Environment,
  state: State,
  requirements: readonly StoredRequirement[],
  host: Host,
): Promise<Standing> {
  const places = new Places(environment, host);
  const requested = installedTargets(environment);
  const rosData = sharedDataLayers(environment, places, host);
  const recursive = recursionOf(environment).stored;
  const layers: Snapshot['layers'] = [];
  for (const { name, dir } of addedLayers(environment)) {
    const standing = await layerStanding(environment, dir, host);
    // Only a linked working folder itself is sure to have its commit.
    const folder = standing.commit === null ? undefined : linkDestination(dir);
    layers.push({ name, ...standing, url: folder ?? standing.url });
  }
  return {
    requested,
    dependencies: followedBy(requested, state),
    targets: await layerStanding(environment, environment.targetsDir, host),
    layers,
    ...(rosData.length > 0 && { rosData, fromSource: [...sourceChoices(environment).keys()] }),
    ...(recursive && { recursive }),
    sources: await sourcesOf(environment, namesOf(requirements, 'checkout'), places, host),
    links: destinationsOf(namesOf(requirements, 'link'), places),
  };
}
