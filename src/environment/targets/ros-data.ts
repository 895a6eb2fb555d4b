import path from 'node:path';
import { failureOrRethrow, TueError } from '../../base/error.js';
import type { Planned } from '../../base/planned.js';
import { withoutSecrets } from '../../base/secrets.js';
import { shellQuote, sortedRecord } from '../../base/text.js';
import { carried } from '../../host/carried.js';
import type { Host } from '../../host/process.js';
import type { RunContext } from '../../installers/run-context.js';
import { Recursion } from '../../resolver/recursion.js';
import { RosData, type LoadedLayer, type SourceChoices } from '../../resolver/ros-data.js';
import { checksumAtPath, fetchDigest, isUrl, needsCurl } from '../../ros/data-files.js';
import { DEBIAN_RULES, fitsDistro } from '../../ros/usual-layers.js';
import {
  ROS_DATA_VERSION,
  rosDataSettings,
  type DataLayer,
  type Digest,
  type RosDataSettings,
} from '../../schema/ros-data.js';
import type { HeldData, Snapshot } from '../../schema/snapshot.js';
import type { Environment } from '../environment.js';
import type { Places } from '../places.js';
import { recordedTargets } from '../records/installed.js';
import { readStored, writeStored, type Format } from '../records/stored.js';
import { chosenName, environmentNames } from '../registry.js';
import {
  cachedDigest,
  cachedOrigin,
  cacheFile,
  carriedDigest,
  keptDigest,
  removeDigests,
  writeDigest,
} from './data-cache.js';
import { digestAtCommit, withCommit } from './data-commits.js';
import { fetchDebianRules } from './debian-rules.js';

const SETTINGS: Format<RosDataSettings> = {
  what: 'the list of ROS data',
  version: ROS_DATA_VERSION,
  schema: rosDataSettings,
  hint: "Mend the file, or move it away and use 'tue targets add' again.",
};

function settingsFileOf({ metaDir }: Environment): string {
  return path.join(metaDir, 'ros-data.json');
}

/** The list of an environment's ROS data, and the cache of each layer in that list. */
export function rosDataFilesOf(environment: Environment): string[] {
  const caches = dataLayers(environment).map(({ name }) => cacheFile(environment, name));
  return [settingsFileOf(environment), ...caches];
}

function settingsOf(environment: Environment): RosDataSettings {
  const none: RosDataSettings = { version: ROS_DATA_VERSION, layers: [], fromSource: {} };
  return readStored(settingsFileOf(environment), SETTINGS) ?? none;
}

function changeSettings(environment: Environment, change: Partial<RosDataSettings>): void {
  const before = settingsOf(environment);
  const after = { ...before, ...change };
  if (JSON.stringify(after) !== JSON.stringify(before)) {
    writeStored(settingsFileOf(environment), after);
  }
}

export function dataLayers(environment: Environment): DataLayer[] {
  return settingsOf(environment).layers;
}

export function onDemandSetting(environment: Environment): RosDataSettings['onDemand'] {
  return settingsOf(environment).onDemand;
}

export function setOnDemand(environment: Environment, onDemand: RosDataSettings['onDemand']): void {
  changeSettings(environment, { onDemand });
}

/** The command that adds ROS's usual layers to an environment. */
function commandToAdd({ name }: Environment): string {
  const needsFlag = environmentNames().includes(name) && chosenName() !== name;
  return `tue targets add --ros${needsFlag ? ` --env ${shellQuote(name)}` : ''}`;
}

/** A choice lasts as long as its target is installed. */
export function sourceChoices(environment: Environment): SourceChoices {
  const all = Object.entries(settingsOf(environment).fromSource);
  const recorded = new Set(all.length > 0 ? recordedTargets(environment) : []);
  return new Map(all.filter(([name]) => recorded.has(`ros-${name}`)));
}

/** As with `sourceChoices`, only the installed targets count. */
export function recursionOf(environment: Environment): Recursion {
  const { recursive } = settingsOf(environment);
  if (!recursive) return new Recursion();
  const recorded = new Set(recordedTargets(environment));
  return new Recursion({
    released: recursive.released,
    targets: recursive.targets.filter((target) => recorded.has(target)),
    inherited: recursive.inherited.filter((name) => recorded.has(`ros-${name}`)),
  });
}

export function writeSourceChoices(
  environment: Environment,
  choices: SourceChoices,
  recursion: Recursion,
): void {
  const found = new Map<string, string>();
  for (const [name, folder] of choices) {
    if (folder !== undefined) found.set(name, folder);
  }
  changeSettings(environment, { fromSource: sortedRecord(found), recursive: recursion.stored });
}

/** The ROS data as the last run cached it. */
export function cachedRosData(environment: Environment): RosData {
  const load = (): LoadedLayer[] =>
    dataLayers(environment).flatMap((layer) => {
      const found = cachedDigest(environment, layer.name);
      return found ? [{ ...layer, digest: found }] : [];
    });
  const command = (): string => commandToAdd(environment);
  return new RosData(load, sourceChoices(environment), command, recursionOf(environment));
}

/** Reads a layer's files. Where they have not changed, `known` may be returned. */
export async function fetchLayer(
  layer: DataLayer,
  distro: string | undefined,
  context: RunContext,
  known?: Digest,
): Promise<Digest> {
  if (layer.location === DEBIAN_RULES) return fetchDebianRules(context, known);
  const { host } = context;
  return withCommit(layer, await fetchDigest(layer, distro, host, known), distro, host);
}

export async function provideCurlFor(
  layers: readonly DataLayer[],
  context: RunContext,
): Promise<void> {
  const downloads = layers.some(({ location }) => needsCurl(location));
  if (downloads && !context.host.offline) await context.provide('curl');
}

/** Makes `layers` the environment's ROS data. `changed` has those whose cache is to be written. */
export function storeLayers(
  environment: Environment,
  layers: DataLayer[],
  changed: readonly LoadedLayer[],
): void {
  const dropped = dataLayers(environment).filter(
    ({ name }) => !layers.some((layer) => layer.name === name),
  );
  for (const layer of changed) writeDigest(environment, layer.name, layer.digest);
  changeSettings(environment, { layers });
  for (const { name } of dropped) removeDigests(environment, name);
}

export async function addDataLayer(
  environment: Environment,
  layer: DataLayer,
  context: RunContext,
): Promise<void> {
  const distro = context.host.variables.TUE_ENV_ROS_DISTRO || undefined;
  const found = await fetchLayer(layer, distro, context);
  storeLayers(environment, [...dataLayers(environment), layer], [{ ...layer, digest: found }]);
}

/** No run adds a layer on demand after this, so that a removed layer does not come back. */
export function removeDataLayer(environment: Environment, name: string): void {
  const others = dataLayers(environment).filter((layer) => layer.name !== name);
  storeLayers(environment, others, []);
  setOnDemand(environment, 'never');
}

function sharedLayer(layer: DataLayer, places: Places): DataLayer {
  const { location } = layer;
  return { ...layer, location: isUrl(location) ? withoutSecrets(location) : places.of(location) };
}

/** A file at a path is the user's own, and counts as it stands. A URL counts as the last run fetched it. */
function contentOf(
  environment: Environment,
  layer: DataLayer,
  { variables }: Host,
): Pick<HeldData, 'checksum' | 'commit'> {
  // These rules differ between OS releases, which share one lock.
  if (layer.location === DEBIAN_RULES) return {};
  const atPath = checksumAtPath(layer, variables.TUE_ENV_ROS_DISTRO || undefined);
  if (atPath !== undefined) return { checksum: atPath };
  const { checksum, commit } = cachedOrigin(environment, layer.name) ?? {};
  return { ...(checksum && { checksum }), ...(commit && { commit }) };
}

/** The data layers for a lock: with portable paths and checksums, and without credentials. */
export function sharedDataLayers(environment: Environment, places: Places, host: Host): HeldData[] {
  return dataLayers(environment).map((layer) => ({
    ...sharedLayer(layer, places),
    ...contentOf(environment, layer, host),
  }));
}

function isSameLayer(one: DataLayer, other: DataLayer): boolean {
  return one.name === other.name && one.location === other.location;
}

/** The data layers of a snapshot. Where the environment has the same layer, its entry stays: that may hold credentials. */
function heldLayers(
  environment: Environment,
  held: Snapshot,
  places: Places,
  host: Host,
): DataLayer[] {
  const present = dataLayers(environment);
  return (held.rosData ?? []).map(({ name, kind, location }) => {
    const layer = { name, kind, location };
    const own = present.find((other) => isSameLayer(sharedLayer(other, places), layer));
    if (own) return own;
    if (!isUrl(location)) return { ...layer, location: places.at(location) };
    const hasMaskedToken = location.includes('=***');
    if (!hasMaskedToken || carried(host, 'ros-data', name)) return layer;
    const message = `the layer '${name}' needs a token, which a lock does not hold`;
    throw new TueError('environment', message, {
      hint: `Add it first, with your own: tue targets add --name ${name} ${shellQuote(location)}`,
    });
  });
}

export interface DataOptions {
  held?: Snapshot;
  rosDistro?: string;
  /** With `strict`, a layer whose held content cannot be had is an error. */
  locked?: { set: { strict: boolean } };
  /** If given, it takes the place of the warning that a layer could not be fetched. */
  onStaleData?: (layer: string, reason: string) => void;
}

/** One layer during one run. */
interface Reading {
  layer: DataLayer;
  distro?: string;
  cached?: Digest;
}

async function freshDigest(
  { layer, distro, cached }: Reading,
  { onStaleData }: DataOptions,
  context: RunContext,
): Promise<Digest> {
  const { host } = context;
  const usable = layer.kind === 'rosdep' || cached?.distro === distro ? cached : undefined;
  if (usable && host.offline && needsCurl(layer.location)) return usable;
  try {
    return await fetchLayer(layer, distro, context, usable);
  } catch (error) {
    const { code, message, context: details } = failureOrRethrow(error);
    if (!usable) {
      throw new TueError(code, `the layer '${layer.name}' cannot be read: ${message}`, details);
    }
    const reason = details.origin ? `${details.origin.file}: ${message}` : message;
    if (onStaleData) onStaleData(layer.name, reason);
    else host.reporter.warn(`the layer '${layer.name}' is not up to date: ${reason}`);
    return usable;
  }
}

/** The held content, from the cache or from its commit. */
async function heldDigest(
  environment: Environment,
  { layer, distro, cached }: Reading,
  { checksum, commit }: HeldData,
  host: Host,
): Promise<Digest | undefined> {
  if (checksum === undefined || !isUrl(layer.location)) return undefined;
  const kept =
    cached?.checksum === checksum ? cached : keptDigest(environment, layer.name, checksum);
  // Several commits have the same content. Taking the held commit keeps the next lock the same.
  if (kept) return commit === undefined || kept.commit === commit ? kept : { ...kept, commit };
  const found = commit ? await digestAtCommit(layer, commit, distro, host) : undefined;
  return found?.checksum === checksum ? found : undefined;
}

function reportChanged({ name, location }: DataLayer, { locked }: DataOptions, host: Host): void {
  const since = locked ? 'the lock was made' : 'that run';
  const message = `the layer '${name}' has changed since ${since}: ${withoutSecrets(location)} has other content now`;
  if (!locked?.set.strict) return host.reporter.warn(`${message}, which this run uses`);
  throw new TueError('source', message, {
    hint: "To use the present content, sync without --strict. 'tue-get pack' carries the locked content to other machines.",
  });
}

async function digestFor(
  environment: Environment,
  reading: Reading,
  options: DataOptions,
  context: RunContext,
): Promise<Digest> {
  const held = options.held?.rosData?.find(({ name }) => name === reading.layer.name);
  const packed = held && carriedDigest(context.host, held.name);
  if (packed) return packed;
  const asHeld = held && (await heldDigest(environment, reading, held, context.host));
  if (asHeld) return asHeld;
  const fresh = await freshDigest(reading, options, context);
  const hasChanged = held?.checksum !== undefined && held.checksum !== fresh.checksum;
  if (hasChanged) reportChanged(reading.layer, options, context.host);
  return fresh;
}

/** Fetches the environment's data layers, or those of a snapshot. Applying the plan stores them. */
export async function planRosData(
  environment: Environment,
  options: DataOptions,
  places: Places,
  context: RunContext,
): Promise<Planned<RosData>> {
  const { host } = context;
  const { held, rosDistro } = options;
  const present = dataLayers(environment);
  const layers = held ? heldLayers(environment, held, places, host) : present;
  const distro = rosDistro ?? (host.variables.TUE_ENV_ROS_DISTRO || undefined);
  const loaded: LoadedLayer[] = [];
  const changed: LoadedLayer[] = [];
  for (const layer of layers.filter(({ location }) => fitsDistro(location, distro))) {
    const isKnown = present.some((other) => isSameLayer(other, layer));
    const cached = isKnown ? cachedDigest(environment, layer.name) : undefined;
    const fresh = await host.reporter.activity(`Updating the layer '${layer.name}'`, () =>
      digestFor(environment, { layer, distro, cached }, options, context),
    );
    loaded.push({ ...layer, digest: fresh });
    if (fresh !== cached) changed.push({ ...layer, digest: fresh });
  }
  const own = sourceChoices(environment);
  const choices = held ? new Map(held.fromSource?.map((name) => [name, own.get(name)])) : own;
  return {
    outcome: new RosData(
      () => loaded,
      choices,
      () => commandToAdd(environment),
      held ? new Recursion(held.recursive) : recursionOf(environment),
    ),
    apply: () => storeLayers(environment, layers, changed),
  };
}
