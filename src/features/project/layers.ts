// Gives a project's environment the layers that `targets` lists.
import path from 'node:path';
import { failureOrRethrow, TueError, type Origin } from '../../base/error.js';
import { withoutSecrets } from '../../base/secrets.js';
import type { Environment } from '../../environment/environment.js';
import { standingOf } from '../../environment/records/snapshot.js';
import { BUILT_IN, builtInTargetsDir } from '../../environment/targets/catalogs.js';
import { removeLayer } from '../../environment/targets/layer-changes.js';
import { addedLayers, layerAt, writeLayers } from '../../environment/targets/layers.js';
import { placeTargets } from '../../environment/targets/repository.js';
import { isDirectory, isFile, linkDestination, lstat, remove } from '../../host/files.js';
import { setAside, writeLink } from '../../host/files.js';
import { resolveUserPath } from '../../host/paths.js';
import type { Host } from '../../host/process.js';
import type { RunContext } from '../../installers/run-context.js';
import { BASE_LAYER } from '../../resolver/catalog.js';
import type { ProjectFile } from '../../schema/project.js';
import { isClone } from '../../vcs/git/clone-state.js';
import { cloneLocation, isLocalPath, isSameRepository } from '../../vcs/url.js';

export interface WantedLayer {
  name: string;
  /** A URL or an absolute path. */
  location: string;
  /** A folder is read as it stands, and has no commit in the lock. All else is cloned. */
  isFolder: boolean;
  isBuiltIn?: boolean;
  origin: Origin;
}

function locate(written: string, origin: Origin): Omit<WantedLayer, 'name'> {
  if (written === BUILT_IN) {
    return { location: builtInTargetsDir(), isFolder: true, isBuiltIn: true, origin };
  }
  if (!isLocalPath(written)) return { location: written, isFolder: false, origin };
  const location = resolveUserPath(written, path.dirname(origin.file));
  if (!isDirectory(location)) {
    throw new TueError('recipe', `there is no folder ${location}`, { origin });
  }
  const isRelative = !/^[/~]/.test(written);
  const isRepository = isFile(path.join(location, 'HEAD')) || (!isRelative && isClone(location));
  return { location, isFolder: !isRepository, origin };
}

/** From the text in the file alone, so that the name is the same in every clone of the project. */
function nameOf(written: string, taken: readonly WantedLayer[]): string {
  const last = path.basename(cloneLocation(written).replace(/^local$/, 'project'));
  const stem = last.replace(/[^\w.-]|^\W/g, '_').slice(0, 90);
  let name = stem;
  for (let count = 2; taken.some((layer) => layer.name === name); count++) {
    name = `${stem}-${count}`;
  }
  return name;
}

/** The base first. */
export function wantedLayers({ targets, yaml }: ProjectFile): WantedLayer[] {
  const layers: WantedLayer[] = [];
  for (const [index, written] of (targets.length > 0 ? targets : [BUILT_IN]).entries()) {
    const name = index === 0 ? BASE_LAYER : nameOf(written, layers);
    layers.push({ name, ...locate(written, yaml.locate(['targets', index])) });
  }
  return layers;
}

export function isCloneOf({ location, isFolder }: WantedLayer, url: string | null): boolean {
  return !isFolder && url !== null && isSameRepository(url, withoutSecrets(location));
}

function placeOf(environment: Environment, { name }: WantedLayer): string {
  return name === BASE_LAYER ? environment.targetsDir : layerAt(environment, name).dir;
}

async function isInPlace(layer: WantedLayer, place: string, host: Host): Promise<boolean> {
  const destination = linkDestination(place);
  if (layer.isFolder) return destination === layer.location;
  return destination === undefined && isCloneOf(layer, (await standingOf(place, host)).url);
}

export async function hasLayers(
  environment: Environment,
  wanted: readonly WantedLayer[],
  host: Host,
): Promise<boolean> {
  const names = [BASE_LAYER, ...addedLayers(environment).map(({ name }) => name)];
  if (names.join('/') !== wanted.map(({ name }) => name).join('/')) return false;
  const placed = wanted.map((layer) => isInPlace(layer, placeOf(environment, layer), host));
  return (await Promise.all(placed)).every(Boolean);
}

async function placeLayer(
  environment: Environment,
  layer: WantedLayer,
  context: RunContext,
): Promise<void> {
  const place = placeOf(environment, layer);
  let kept: string | undefined;
  if (layer.isFolder) {
    kept = lstat(place) && setAside(place);
    writeLink(layer.location, place);
  } else {
    kept = await placeTargets(place, layer.location, environment, context);
  }
  if (kept === undefined) return;
  if (linkDestination(kept) === undefined) {
    context.host.reporter.info(`the former targets are kept in ${kept}`);
  } else {
    remove(kept);
  }
}

export async function arrangeLayers(
  environment: Environment,
  wanted: readonly WantedLayer[],
  context: RunContext,
): Promise<void> {
  const { host } = context;
  if (await hasLayers(environment, wanted, host)) return;
  for (const layer of wanted) {
    if (await isInPlace(layer, placeOf(environment, layer), host)) continue;
    await placeLayer(environment, layer, context).catch((error: unknown) => {
      throw failureOrRethrow(error).at(layer.origin);
    });
  }
  const over = wanted.slice(1).map(({ name }) => layerAt(environment, name));
  for (const layer of addedLayers(environment)) {
    if (!over.some(({ name }) => name === layer.name)) await removeLayer(environment, layer, host);
  }
  writeLayers(environment, over);
}
