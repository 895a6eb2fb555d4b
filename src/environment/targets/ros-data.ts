import path from 'node:path';
import { failureOrRethrow, TueError } from '../../base/error.js';
import { withoutSecrets } from '../../base/secrets.js';
import { shellQuote, sortedRecord } from '../../base/text.js';
import { remove } from '../../host/files.js';
import type { Host } from '../../host/process.js';
import { RosData, type LoadedLayer, type SourceChoices } from '../../resolver/ros-data.js';
import { fetchDigest, isUrl } from '../../ros/data-files.js';
import {
  digest,
  ROS_DATA_VERSION,
  rosDataSettings,
  type DataLayer,
  type Digest,
  type RosDataSettings,
} from '../../schema/ros-data.js';
import type { Snapshot } from '../../schema/snapshot.js';
import type { Environment } from '../environment.js';
import type { Places } from '../places.js';
import { recordedTargets } from '../records/installed.js';
import { readStored, writeStored, type Format } from '../records/stored.js';

const SETTINGS: Format<RosDataSettings> = {
  what: 'the list of ROS data',
  version: ROS_DATA_VERSION,
  schema: rosDataSettings,
  hint: "Mend the file, or move it away and use 'tue targets add' again.",
};
const DIGEST: Format<Digest> = {
  what: 'the cache',
  version: ROS_DATA_VERSION,
  schema: digest,
  hint: '',
};

function settingsOf({ metaDir }: Environment): RosDataSettings {
  const none: RosDataSettings = { version: ROS_DATA_VERSION, layers: [], fromSource: {} };
  return readStored(path.join(metaDir, 'ros-data.json'), SETTINGS) ?? none;
}

function changeSettings(environment: Environment, change: Partial<RosDataSettings>): void {
  const before = settingsOf(environment);
  const after = { ...before, ...change };
  if (JSON.stringify(after) !== JSON.stringify(before))
    writeStored(path.join(environment.metaDir, 'ros-data.json'), after);
}

function cacheFile({ metaDir }: Environment, name: string): string {
  return path.join(metaDir, 'ros-data', `${name}.json`);
}

/** A damaged cache is as none: the next run writes it again. */
export function cachedDigest(environment: Environment, name: string): Digest | undefined {
  try {
    return readStored(cacheFile(environment, name), DIGEST);
  } catch (error) {
    failureOrRethrow(error);
    return undefined;
  }
}

export function dataLayers(environment: Environment): DataLayer[] {
  return settingsOf(environment).layers;
}

/** A choice lasts as long as its target is installed. */
export function sourceChoices(environment: Environment): SourceChoices {
  const all = Object.entries(settingsOf(environment).fromSource);
  const recorded = new Set(all.length > 0 ? recordedTargets(environment) : []);
  return new Map(all.filter(([name]) => recorded.has(`ros-${name}`)));
}

export function writeSourceChoices(environment: Environment, choices: SourceChoices): void {
  const found = [...choices].flatMap(([name, folder]) =>
    folder === undefined ? [] : [[name, folder] as const],
  );
  changeSettings(environment, { fromSource: sortedRecord(found) });
}

/** As the last run left it. */
export function cachedRosData(environment: Environment): RosData {
  const load = (): LoadedLayer[] =>
    dataLayers(environment).flatMap((layer) => {
      const found = cachedDigest(environment, layer.name);
      return found ? [{ ...layer, digest: found }] : [];
    });
  return new RosData(load, sourceChoices(environment));
}

export async function addDataLayer(
  environment: Environment,
  layer: DataLayer,
  host: Host,
): Promise<void> {
  const found = await fetchDigest(layer, host.variables.TUE_ENV_ROS_DISTRO || undefined, host);
  writeStored(cacheFile(environment, layer.name), found);
  changeSettings(environment, { layers: [...dataLayers(environment), layer] });
}

export function removeDataLayer(environment: Environment, name: string): void {
  changeSettings(environment, {
    layers: dataLayers(environment).filter((layer) => layer.name !== name),
  });
  remove(cacheFile(environment, name));
}

/** The layers as they read on any machine. */
export function sharedDataLayers(environment: Environment, places: Places): DataLayer[] {
  return dataLayers(environment).map((layer) => ({
    ...layer,
    location: isUrl(layer.location) ? withoutSecrets(layer.location) : places.of(layer.location),
  }));
}

/** The environment's own entry stays where it is the same, since it may have credentials. */
function heldLayers(environment: Environment, held: Snapshot, places: Places): DataLayer[] {
  const [present, shared] = [dataLayers(environment), sharedDataLayers(environment, places)];
  return (held.rosData ?? []).map((layer) => {
    const own =
      present[
        shared.findIndex(({ name, location }) => name === layer.name && location === layer.location)
      ];
    if (own) return own;
    if (!isUrl(layer.location)) return { ...layer, location: places.at(layer.location) };
    if (!layer.location.includes('=***')) return layer;
    throw new TueError(
      'environment',
      `the layer '${layer.name}' needs a token, which a lock does not hold`,
      {
        hint: `Add it first, with your own: tue targets add --name ${layer.name} ${shellQuote(layer.location)}`,
      },
    );
  });
}

async function freshDigest(
  layer: DataLayer,
  cached: Digest | undefined,
  host: Host,
  distro?: string,
): Promise<Digest> {
  const usable = layer.kind === 'rosdep' || cached?.distro === distro ? cached : undefined;
  if (usable && host.offline && isUrl(layer.location)) return usable;
  try {
    return await fetchDigest(layer, distro, host, usable);
  } catch (error) {
    const { code, message, context: details } = failureOrRethrow(error);
    if (!usable)
      throw new TueError(code, `the layer '${layer.name}' cannot be read: ${message}`, details);
    const place = details.origin ? `${details.origin.file}: ` : '';
    host.reporter.warn(`the layer '${layer.name}' is not up to date: ${place}${message}`);
    return usable;
  }
}

/** Reads every layer anew, or those of a snapshot. A dry run leaves the cache as it is. */
export async function refreshRosData(
  environment: Environment,
  { dryRun, held, rosDistro }: { dryRun: boolean; held?: Snapshot; rosDistro?: string },
  places: Places,
  host: Host,
): Promise<RosData> {
  const present = dataLayers(environment);
  const layers = held ? heldLayers(environment, held, places) : present;
  const distro = rosDistro ?? (host.variables.TUE_ENV_ROS_DISTRO || undefined);
  const loaded: LoadedLayer[] = [];
  const changed: LoadedLayer[] = [];
  for (const layer of layers) {
    const isKnown = present.some(
      ({ name, location }) => name === layer.name && location === layer.location,
    );
    const cached = isKnown ? cachedDigest(environment, layer.name) : undefined;
    const fresh = await host.reporter.activity(`Updating the layer '${layer.name}'`, () =>
      freshDigest(layer, cached, host, distro),
    );
    loaded.push({ ...layer, digest: fresh });
    if (fresh !== cached) changed.push({ ...layer, digest: fresh });
  }
  if (!dryRun) {
    for (const layer of changed) writeStored(cacheFile(environment, layer.name), layer.digest);
    for (const { name } of present)
      if (!layers.some((one) => one.name === name)) removeDataLayer(environment, name);
    changeSettings(environment, { layers });
  }
  const own = sourceChoices(environment);
  return new RosData(
    () => loaded,
    held ? new Map(held.fromSource?.map((name) => [name, own.get(name)])) : own,
  );
}
