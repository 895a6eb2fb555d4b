import path from 'node:path';
import { TueError } from '../../base/error.js';
import { didYouMean } from '../../base/suggest.js';
import { isFile, keepsakeName, lstat, moveDirectory, remove } from '../../host/files.js';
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
import { addedLayers, layerAt, layersOf, writeLayers } from './layers.js';
import { dataLayers } from './ros-data.js';
import { writeTargetSetup } from '../records/target-setup.js';
import { checkTargetsLocation, placeTargets } from './repository.js';

/** The layer that a location would become. */
export function newLayer(environment: Environment, location: string, given?: string): Layer {
  checkTargetsLocation(location);
  const name =
    given ??
    path
      .basename(cloneLocation(isLocalPath(location) ? resolveUserPath(location) : location))
      .replace(/[^\w.-]|^\W/g, '_');
  const { error } = layerName.safeParse(name);
  if (error)
    throw new TueError(
      given === undefined ? 'environment' : 'usage',
      `${JSON.stringify(name)} ${error.issues[0]?.message}`,
    );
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
  wish: Partial<Pick<DataLayer, 'name' | 'kind'>>,
  host: Host,
): Promise<DataLayer | undefined> {
  const location = absoluteLocation(given);
  const file = path.basename(isUrl(location) ? new URL(location).pathname : location);
  const isYaml = /\.ya?ml$/i.test(file)
    ? isUrl(location) || isLocalPath(given)
    : isFile(location) && !file.endsWith('.bundle');
  if (!wish.kind && !isYaml) return undefined;
  const kind = wish.kind ?? kindOf(await yamlAt(location, host));
  if (kind !== 'rosdistro' && kind !== 'rosdep') {
    throw new TueError('file', `${location} is neither a rosdistro index nor rosdep rules`, {
      hint: "'tue targets import' writes recipes from .repos, .rosinstall and .rosdistro files.",
    });
  }
  const usual =
    kind === 'rosdistro' ? kind : `rosdep-${path.parse(file).name.replace(/[^\w.-]/g, '_')}`;
  return { name: newLayer(environment, location, wish.name ?? usual).name, kind, location };
}

export function existingLayer(environment: Environment, name: string): Layer {
  const added = addedLayers(environment);
  const layer = added.find((one) => one.name === name);
  if (layer) return layer;
  if (name === BASE_LAYER)
    throw new TueError('environment', 'the base cannot be removed', {
      hint: "'tue-env init-targets' replaces it.",
    });
  throw new TueError('environment', `there is no layer '${name}'`, {
    hint:
      didYouMean(
        name,
        [...added, ...dataLayers(environment)].map((one) => one.name),
      ) ?? "See 'tue targets list'.",
  });
}

export async function addLayer(
  environment: Environment,
  layer: Layer,
  location: string,
  context: RunContext,
): Promise<void> {
  await placeTargets(layer.dir, location, environment, context);
  try {
    checkRequiredRelease(layer);
  } catch (error) {
    remove(layer.dir);
    throw error;
  }
  writeLayers(environment, [...addedLayers(environment), layer]);
}

/** A folder is only unlinked, and a clone with local work is kept. */
export async function removeLayer(
  environment: Environment,
  { name, dir }: Layer,
  host: Host,
): Promise<void> {
  const work = !lstat(dir)?.isDirectory()
    ? []
    : isClone(dir)
      ? await localWork(new Git(host, dir))
      : ['files that are in no repository'];
  writeLayers(
    environment,
    addedLayers(environment).filter((layer) => layer.name !== name),
  );
  writeTargetSetup(environment);
  if (work.length === 0) return remove(dir);
  const kept = keepsakeName(path.join(environment.metaDir, `layer-${name}`));
  moveDirectory(dir, kept);
  host.reporter.warn(`the layer '${name}' has ${work.join(', ')}, and is kept as ${kept}`);
}

/** Gives the environment the layers of a snapshot, in their order. A dry run clones into `scratch`, and only returns them. */
export async function restoreLayers(
  environment: Environment,
  { layers }: Snapshot,
  scratch: string | undefined,
  context: RunContext,
): Promise<Layer[]> {
  const present = addedLayers(environment);
  const wanted: Layer[] = [];
  for (const { name, url } of layers) {
    const layer = present.find((one) => one.name === name) ?? layerAt(environment, name);
    const isNew = !present.includes(layer);
    if (isNew && url === null) {
      throw new TueError(
        'environment',
        `the layer '${name}' was a plain folder, and this environment does not have it`,
        { hint: `Add it with: tue targets add DIR --name ${name}` },
      );
    }
    const readFrom = isNew && scratch !== undefined ? path.join(scratch, `new-${name}`) : undefined;
    if (isNew)
      await placeTargets(
        readFrom ?? layer.dir,
        url ?? '',
        { metaDir: scratch ?? environment.metaDir },
        context,
      );
    wanted.push({ ...layer, readFrom });
  }
  const [before, after] = [present, wanted].map(
    (some) => some.map(({ name }) => name).join(', ') || 'none',
  );
  if (
    JSON.stringify(present.map(({ name }) => name)) ===
    JSON.stringify(layers.map(({ name }) => name))
  )
    return wanted;
  context.host.reporter.info(
    `the layers ${scratch === undefined ? 'are now' : 'would be'}: ${after} (before: ${before})`,
  );
  if (scratch !== undefined) return wanted;
  for (const layer of present.filter(({ name }) => !wanted.some((one) => one.name === name)))
    await removeLayer(environment, layer, context.host);
  writeLayers(environment, wanted);
  context.changes.push({
    verb: 'wrote',
    kind: 'file',
    name: path.join(environment.metaDir, 'layers.json'),
  });
  return wanted;
}
