import path from 'node:path';
import { TueError } from '../../base/error.js';
import type { Host } from '../../host/process.js';
import type { RunContext } from '../../installers/run-context.js';
import { BASE_LAYER, Catalog, type Layer } from '../../resolver/catalog.js';
import { checkRequiredRelease } from '../../resolver/required-release.js';
import { isClone, readClone } from '../../vcs/git/clone-state.js';
import { LASTING_STORE, SHADOW_STORE } from '../../vcs/git/fetch-store.js';
import { GitFetcher } from '../../vcs/git/fetcher.js';
import { Git } from '../../vcs/git/git.js';
import { tellNews } from '../../vcs/git/news.js';
import { holdAt, type VersionRequest } from '../../vcs/version-request.js';
import type { Environment } from '../environment.js';
import { Places } from '../places.js';
import { asRead, awaitsTargets, BUILT_IN, openCatalog } from './catalogs.js';
import { adoptLayers, previewLayers } from './layer-changes.js';
import { initTargets, urlFor } from './repository.js';
import { planRosData, provideCurlFor, type DataOptions } from './ros-data.js';
import { noteIfNew } from './usual-data.js';
import { arrangeLayer, previewLayer } from './working-folder.js';

export interface RefreshOptions extends DataOptions {
  scratch: string;
  tryBranches: readonly string[];
  /** If given, a held commit that a layer's remote no longer has is no error. */
  onUnserved?: (layer: string, error: TueError) => void;
  /** In a preview: looks at each layer's clone, in the place of the warnings about its obstacles. */
  inspect?: (layer: Layer, fetcher: GitFetcher, request: VersionRequest) => Promise<void>;
}

/** Gives the environment's targets as they are after a pull of every layer. */
export type LoadTargets = (
  environment: Environment,
  options: RefreshOptions,
  context: RunContext,
) => Promise<Catalog>;

/** A layer that is a clone, and the version to take it to. */
interface Pull {
  layer: Layer;
  request: VersionRequest;
  clone: { url: string; path: string; staging: string };
  scratch: string;
  inspect?: RefreshOptions['inspect'];
}

type MakePull = (pull: Pull, context: RunContext) => Promise<Layer>;

function describe({ name }: Layer): string {
  return name === BASE_LAYER ? 'the targets repository' : `the layer '${name}'`;
}

function warnOfObstacles(layer: Layer, obstacles: readonly string[], { reporter }: Host): void {
  for (const why of obstacles) reporter.warn(`${describe(layer)} is not up to date: ${why}`);
}

const pullInPlace: MakePull = async ({ layer, request, clone }, { host, changes }) => {
  const fetcher = new GitFetcher(host, { ...clone, store: LASTING_STORE });
  const { change, obstacles, ...news } = await fetcher.checkoutNow(request);
  warnOfObstacles(layer, obstacles, host);
  tellNews(host.reporter, describe(layer), news);
  if (change) changes.push({ verb: change, kind: 'checkout', name: layer.dir });
  return layer;
};

const pullIntoCopy: MakePull = async ({ layer, request, clone, scratch, inspect }, { host }) => {
  const fetcher = new GitFetcher(host, { ...clone, store: SHADOW_STORE });
  const { changes, obstacles } = await fetcher.preview(request);
  if (inspect) await inspect(layer, fetcher, request);
  else warnOfObstacles(layer, obstacles, host);
  if (!changes) return layer;
  const copy = path.join(scratch, `copy-${layer.name}`);
  return { ...layer, readFrom: await fetcher.copyOfOutcome(request, copy) };
};

async function originOf(dir: string, host: Host): Promise<string | undefined> {
  if (!isClone(dir) || !host.which('git')) return undefined;
  const { config } = await readClone(new Git(host, dir));
  return config.get('remote.origin.url');
}

/** Most services set `CI=true`, and some `CI=1` or `CI=True`. */
function isCiJob({ variables }: Host): boolean {
  return /^(true|1|yes)$/i.test(variables.CI ?? '');
}

function requestFor({ name }: Layer, options: RefreshOptions, host: Host): VersionRequest {
  const { held, tryBranches } = options;
  const heldLayer = held?.layers.find((layer) => layer.name === name);
  const { commit, submodules } = (name === BASE_LAYER ? held?.targets : heldLayer) ?? {};
  if (commit) return holdAt(commit, undefined, submodules);
  // A job's image may be older than the branch's deletion, and nobody is there to switch by hand.
  return isCiJob(host) ? { tryBranches, leavesDeletedBranch: true } : {};
}

async function refreshLayer(
  layer: Layer,
  options: RefreshOptions,
  context: RunContext,
  makePull: MakePull,
): Promise<Layer> {
  const { host } = context;
  const { scratch, onUnserved, inspect } = options;
  const dir = layer.readFrom ?? layer.dir;
  const origin = layer.isLinked ? undefined : await originOf(dir, host);
  if (!origin) return layer;
  const staging = path.join(scratch, `git-${layer.name}`);
  const clone = { url: urlFor(origin, host), path: dir, staging };
  const pull = { layer, request: requestFor(layer, options, host), clone, scratch, inspect };
  try {
    const title = `Updating ${describe(layer)}`;
    return await host.reporter.activity(title, () => makePull(pull, context));
  } catch (error) {
    const isUnserved = error instanceof TueError && error.code === 'source';
    if (!isUnserved || !onUnserved) throw error;
    onUnserved(layer.name, error);
    const newest = { scratch: path.join(scratch, 'newest'), tryBranches: options.tryBranches };
    return refreshLayer(layer, newest, context, makePull);
  }
}

async function refreshLayers(
  layers: readonly Layer[],
  options: RefreshOptions,
  context: RunContext,
  makePull: MakePull,
): Promise<Layer[]> {
  const refreshed: Layer[] = [];
  // One after another, since each may ask for a password.
  for (const layer of layers) refreshed.push(await refreshLayer(layer, options, context, makePull));
  refreshed.forEach(checkRequiredRelease);
  return refreshed;
}

function presentLayers(environment: Environment): { base: Layer[]; added: readonly Layer[] } {
  const { layers } = openCatalog(environment);
  return { base: layers.slice(0, 1), added: layers.slice(1) };
}

export const pullTargets: LoadTargets = async (environment, options, context) => {
  const { host } = context;
  const { held } = options;
  if (awaitsTargets(environment)) await initTargets(environment, BUILT_IN, context);
  const { base: layers, added } = presentLayers(environment);
  // A held snapshot says which layers lie over the base.
  const over = held ? (await adoptLayers(environment, held, context)).map(asRead) : added;
  for (const layer of over) layers.push(await arrangeLayer(environment, layer, held, context));
  const pulled = await refreshLayers(layers, options, context, pullInPlace);
  noteIfNew(environment);
  await provideCurlFor(held?.rosData ?? [], context);
  const rosData = await planRosData(environment, options, new Places(environment, host), context);
  rosData.apply();
  return new Catalog(pulled, rosData.outcome);
};

/** Leaves the environment as it is. A layer that would change is read from a copy in `scratch`. */
export const previewTargets: LoadTargets = async (environment, options, context) => {
  const { host } = context;
  const { held, scratch } = options;
  const { base: layers, added } = presentLayers(environment);
  const over = held
    ? (await previewLayers(environment, held, scratch, context)).map(asRead)
    : added;
  for (const layer of over) layers.push(await previewLayer(layer, options, context));
  const copies = await refreshLayers(layers, options, context, pullIntoCopy);
  const rosData = await planRosData(environment, options, new Places(environment, host), context);
  return new Catalog(copies, rosData.outcome);
};
