import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { TueError } from '../../base/error.js';
import { didYouMean } from '../../base/suggest.js';
import { isFile, keepsakeName, lstat, moveDirectory, remove, writeLink } from '../../host/files.js';
import { resolveUserPath } from '../../host/paths.js';
import type { Host } from '../../host/process.js';
import type { RunContext } from '../../installers/run-context.js';
import { BASE_LAYER, type Layer } from '../../resolver/catalog.js';
import { checkRequiredRelease } from '../../resolver/required-release.js';
import { absoluteLocation, isUrl, kindOf, yamlAt } from '../../ros/data-files.js';
import { layerName } from '../../schema/layers.js';
import type { DataLayer } from '../../schema/ros-data.js';
import type { Snapshot } from '../../schema/snapshot.js';
import { isClone } from '../../vcs/git/clone-state.js';
import { cloneLocation, isLocalPath } from '../../vcs/url.js';
import { Git } from '../../vcs/git/git.js';
import { localWork } from '../../vcs/git/local-work.js';
import type { Environment } from '../environment.js';
import { addedLayers, layerAt, layersFileOf, layersOf, writeLayers } from './layers.js';
import { dataLayers } from './ros-data.js';
import { workingFolderAt } from './working-folder.js';
import { writeTargetSetup } from '../records/target-setup.js';
import { checkTargetsLocation, placeTargets } from './repository.js';

function nameFromLocation(location: string): string {
  const absolute = isLocalPath(location) ? resolveUserPath(location) : location;
  return path.basename(cloneLocation(absolute)).replace(/[^\w.-]|^\W/g, '_');
}

/** The layer that a repository or a folder would become. */
export function newLayer(environment: Environment, location: string, given?: string): Layer {
  checkTargetsLocation(location);
  const name = given ?? nameFromLocation(location);
  const { error } = layerName.safeParse(name);
  if (error) {
    const code = given === undefined ? 'environment' : 'usage';
    throw new TueError(code, `${JSON.stringify(name)} ${error.issues[0]?.message}`);
  }
  if ([...layersOf(environment), ...dataLayers(environment)].some((layer) => layer.name === name)) {
    throw new TueError('environment', `there is a layer '${name}' already`, {
      hint: 'Give this one another with --name.',
    });
  }
  return layerAt(environment, name);
}

/** The layer of ROS data that a location would become; undefined for a repository or a folder. */
export async function newDataLayer(
  environment: Environment,
  given: string,
  options: Partial<Pick<DataLayer, 'name' | 'kind'>>,
  host: Host,
): Promise<DataLayer | undefined> {
  const location = absoluteLocation(given);
  const file = path.basename(isUrl(location) ? new URL(location).pathname : location);
  const isYaml = /\.ya?ml$/i.test(file)
    ? isUrl(location) || isLocalPath(given)
    : isFile(location) && !file.endsWith('.bundle');
  if (!options.kind && !isYaml) return undefined;
  const kind = options.kind ?? kindOf(await yamlAt(location, host));
  if (kind !== 'rosdistro' && kind !== 'rosdep') {
    throw new TueError('file', `${location} is neither a rosdistro index nor rosdep rules`, {
      hint: "'tue targets import' writes recipes from .repos, .rosinstall and .rosdistro files.",
    });
  }
  const stem = path.parse(file).name.replace(/[^\w.-]/g, '_');
  const usualName = kind === 'rosdistro' ? kind : `rosdep-${stem}`;
  const { name } = newLayer(environment, location, options.name ?? usualName);
  return { name, kind, location };
}

function namesOf(layers: readonly { name: string }[]): string[] {
  return layers.map(({ name }) => name);
}

export function existingLayer(environment: Environment, name: string): Layer {
  const added = addedLayers(environment);
  const layer = added.find((one) => one.name === name);
  if (layer) return layer;
  if (name === BASE_LAYER) {
    throw new TueError('environment', 'the base cannot be removed', {
      hint: "'tue-env init-targets' replaces it.",
    });
  }
  const known = namesOf([...added, ...dataLayers(environment)]);
  throw new TueError('environment', `there is no layer '${name}'`, {
    hint: didYouMean(name, known) ?? "See 'tue targets list'.",
  });
}

export async function addLayer(
  environment: Environment,
  layer: Layer,
  location: string,
  context: RunContext,
): Promise<void> {
  const folder = workingFolderAt(location);
  if (folder === undefined || lstat(layer.dir)) {
    await placeTargets(layer.dir, location, environment, context);
  } else {
    writeLink(folder, layer.dir);
  }
  try {
    checkRequiredRelease(layer);
  } catch (error) {
    remove(layer.dir);
    throw error;
  }
  writeLayers(environment, [...addedLayers(environment), layer]);
}

/** What would be lost by deleting a layer's folder. Deleting a link loses nothing. */
async function localWorkIn(dir: string, host: Host): Promise<string[]> {
  if (!lstat(dir)?.isDirectory()) return [];
  return isClone(dir) ? localWork(new Git(host, dir)) : ['files that are in no repository'];
}

/** A linked folder is only unlinked, and a clone with local work is kept under a timestamp. */
export async function removeLayer(
  environment: Environment,
  { name, dir }: Layer,
  host: Host,
): Promise<void> {
  const work = await localWorkIn(dir, host);
  const others = addedLayers(environment).filter((layer) => layer.name !== name);
  writeLayers(environment, others);
  writeTargetSetup(environment);
  if (work.length === 0) return remove(dir);
  const kept = keepsakeName(path.join(environment.metaDir, `layer-${name}`));
  moveDirectory(dir, kept);
  host.reporter.warn(`the layer '${name}' has ${work.join(', ')}, and is kept as ${kept}`);
}

/** The URL to clone a snapshot's layer from. */
function urlOf({ name, url }: Snapshot['layers'][number]): string {
  if (url !== null) return url;
  const message = `the layer '${name}' was a plain folder, and this environment does not have it`;
  throw new TueError('environment', message, {
    hint: `Add it with: tue targets add DIR --name ${name}`,
  });
}

/** Undefined where the names and their order are the same. */
function describeChange(before: readonly Layer[], after: readonly Layer[]): string | undefined {
  if (isDeepStrictEqual(namesOf(before), namesOf(after))) return undefined;
  const list = (layers: readonly Layer[]): string => namesOf(layers).join(', ') || 'none';
  return `${list(after)} (before: ${list(before)})`;
}

/** The URL of each layer that a snapshot has and the environment lacks. Throws before any is cloned. */
function urlsToClone(present: readonly Layer[], snapshot: Snapshot): Map<string, string> {
  const lacking = snapshot.layers.filter(({ name }) => !namesOf(present).includes(name));
  return new Map(lacking.map((held) => [held.name, urlOf(held)]));
}

/** The layers of a snapshot, in their order. A layer that the environment lacks is cloned into `scratch`. */
export async function previewLayers(
  environment: Environment,
  snapshot: Snapshot,
  scratch: string,
  context: RunContext,
): Promise<Layer[]> {
  const present = addedLayers(environment);
  const urls = urlsToClone(present, snapshot);
  const layers = snapshot.layers.map(({ name }) => layerAt(environment, name));
  for (const layer of layers) {
    const url = urls.get(layer.name);
    if (url === undefined) continue;
    layer.readFrom = path.join(scratch, `new-${layer.name}`);
    await placeTargets(layer.readFrom, url, { metaDir: scratch }, context);
  }
  const change = describeChange(present, layers);
  if (change) context.host.reporter.info(`the layers would be: ${change}`);
  return layers;
}

/** Gives the environment the layers of a snapshot, in their order. */
export async function adoptLayers(
  environment: Environment,
  snapshot: Snapshot,
  context: RunContext,
): Promise<Layer[]> {
  const present = addedLayers(environment);
  for (const [name, url] of urlsToClone(present, snapshot)) {
    await placeTargets(layerAt(environment, name).dir, url, environment, context);
  }
  const layers = snapshot.layers.map(({ name }) => layerAt(environment, name));
  const change = describeChange(present, layers);
  if (!change) return layers;
  context.host.reporter.info(`the layers are now: ${change}`);
  const dropped = present.filter(({ name }) => !namesOf(layers).includes(name));
  for (const layer of dropped) await removeLayer(environment, layer, context.host);
  writeLayers(environment, layers);
  context.changes.push({ verb: 'wrote', kind: 'file', name: layersFileOf(environment) });
  return layers;
}
