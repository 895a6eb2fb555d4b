// Gives an environment ROS's index and rosdep's rules: on demand, or by `tue targets add --ros`.
import { failureOrRethrow, TueError } from '../../base/error.js';
import { programOf } from '../../installers/prerequisites.js';
import type { RunContext } from '../../installers/run-context.js';
import type { LoadedLayer, RosData, Supplier } from '../../resolver/ros-data.js';
import { needsCurl } from '../../ros/data-files.js';
import { usualLayers, type DataPlatform } from '../../ros/usual-layers.js';
import type { DataLayer } from '../../schema/ros-data.js';
import { requireProgram } from '../../vcs/program.js';
import type { Environment } from '../environment.js';
import { recordedTargets } from '../records/installed.js';
import { isOnBuiltInTargets } from './catalogs.js';
import {
  dataLayers,
  fetchLayer,
  onDemandSetting,
  provideCurlFor,
  setOnDemand,
  storeLayers,
} from './ros-data.js';
import { layersOf } from './layers.js';

interface Fetched {
  layers: LoadedLayer[];
  failures: { name: string; error: TueError }[];
}

function isNewOnBuiltInTargets(environment: Environment): boolean {
  const isUndecided = onDemandSetting(environment) === undefined;
  const isNew = isUndecided && recordedTargets(environment).length === 0;
  return isNew && isOnBuiltInTargets(environment);
}

/** Call this before a run records a target: after that, the environment no longer looks new. */
export function noteIfNew(environment: Environment): void {
  if (isNewOnBuiltInTargets(environment)) setOnDemand(environment, 'on-built-in-targets');
}

function fetchesOnDemand(environment: Environment): boolean {
  const setting = onDemandSetting(environment);
  if (setting === 'on-built-in-targets') return isOnBuiltInTargets(environment);
  return setting === 'on-any-targets' || isNewOnBuiltInTargets(environment);
}

/** A layer of the user's with the same name or location takes the place of a usual layer. */
export function lackingLayers(environment: Environment, usual: readonly DataLayer[]): DataLayer[] {
  const present = dataLayers(environment);
  const names = new Set([...present, ...layersOf(environment)].map(({ name }) => name));
  const locations = new Set(present.map(({ location }) => location));
  return usual.filter(({ name, location }) => !names.has(name) && !locations.has(location));
}

/** The usual layers come lowest, in their own order, whichever run has fetched them. */
function stacked<Layer extends DataLayer>(
  layers: readonly Layer[],
  usual: readonly DataLayer[],
): Layer[] {
  const rankOf = ({ name, location }: DataLayer): number => {
    const index = usual.findIndex((other) => other.name === name && other.location === location);
    return index === -1 ? usual.length : index;
  };
  return layers.toSorted((one, other) => rankOf(one) - rankOf(other));
}

/** All at once, so that a host which does not answer is waited for only once. */
async function fetchAll(
  layers: readonly DataLayer[],
  { rosDistro }: DataPlatform,
  context: RunContext,
): Promise<Fetched> {
  const { host } = context;
  const fetchOne = async (layer: DataLayer): Promise<LoadedLayer> => {
    if (needsCurl(layer.location) && !host.offline) requireProgram(programOf('curl'), host);
    return { ...layer, digest: await fetchLayer(layer, rosDistro, context) };
  };
  const results = await host.reporter.activity("Fetching ROS's package data", async (activity) => {
    const settled = await Promise.allSettled(layers.map(fetchOne));
    if (settled.some(({ status }) => status === 'rejected')) activity.fail();
    return settled;
  });
  const fetched: Fetched = { layers: [], failures: [] };
  for (const [index, result] of results.entries()) {
    const name = layers[index]?.name ?? '';
    if (result.status === 'fulfilled') fetched.layers.push(result.value);
    else fetched.failures.push({ name, error: failureOrRethrow(result.reason) });
  }
  return fetched;
}

function namesOf(layers: readonly { name: string }[]): string {
  return layers.map(({ name }) => name).join(', ');
}

function warnOfFailures({ failures }: Fetched, { host }: RunContext): void {
  const why = failures.at(-1)?.error.message;
  if (why !== undefined) host.reporter.warn(`going on without ${namesOf(failures)}: ${why}`);
}

function store(
  environment: Environment,
  fetched: readonly LoadedLayer[],
  usual: readonly DataLayer[],
): void {
  const added = fetched.map(({ name, kind, location }) => ({ name, kind, location }));
  storeLayers(environment, stacked([...added, ...dataLayers(environment)], usual), fetched);
}

/** Adds the layers that can be had, with an error for each of the others. */
export async function addUsualLayers(
  environment: Environment,
  platform: DataPlatform,
  context: RunContext,
): Promise<{ added: DataLayer[]; errors: TueError[] }> {
  const usual = usualLayers(platform, context.host.variables);
  const lacking = lackingLayers(environment, usual);
  await provideCurlFor(lacking, context);
  const { layers, failures } = await fetchAll(lacking, platform, context);
  store(environment, layers, usual);
  const errors = failures.map(
    ({ name, error: { code, message, context: details } }) =>
      new TueError(code, `the layer '${name}' cannot be read: ${message}`, details),
  );
  return { added: layers, errors };
}

/** Rules above the highest download come first. If they have the name, nothing is downloaded. */
function inRounds(layers: readonly DataLayer[]): DataLayer[][] {
  // An index wins over every rule, so no rule can answer without it.
  if (layers.some(({ kind }) => kind === 'rosdistro')) return [[...layers]];
  const firstLocal = layers.findLastIndex(({ location }) => needsCurl(location)) + 1;
  const rounds = [layers.slice(firstLocal), layers.slice(0, firstLocal)];
  return rounds.filter((round) => round.length > 0);
}

/** The supplier of a dry run: it installs nothing, and its layers last only for this run. */
export class PreviewSupplier implements Supplier {
  protected usual: DataLayer[] = [];
  private rounds?: DataLayer[][];

  constructor(
    protected readonly environment: Environment,
    private readonly platform: DataPlatform,
    protected readonly context: RunContext,
  ) {}

  async fetchMore(data: RosData): Promise<boolean> {
    const round = this.nextRound();
    if (!round) return false;
    // A typing error must not install anything. Without curl, each download fails and says so.
    if (!data.missesOnlySlips) await this.provideCurl?.(round);
    const fetched = await this.fetch(round);
    data.layers = stacked([...fetched.layers, ...data.layers], this.usual);
    data.failure = fetched.failures.at(-1)?.error ?? data.failure;
    warnOfFailures(fetched, this.context);
    return true;
  }

  protected fetch(layers: readonly DataLayer[]): Promise<Fetched> {
    return fetchAll(layers, this.platform, this.context);
  }

  /** A dry run installs nothing. */
  protected provideCurl?(layers: readonly DataLayer[]): Promise<void>;

  private nextRound(): DataLayer[] | undefined {
    if (!this.rounds) {
      const { environment, platform, context } = this;
      const isWanted = context.host.variables.TUE_ENV_FETCH_ROS_DATA !== 'false';
      if (isWanted && fetchesOnDemand(environment)) {
        this.usual = usualLayers(platform, context.host.variables);
      }
      this.rounds = inRounds(lackingLayers(environment, this.usual));
    }
    return this.rounds.shift();
  }
}

/** The supplier of a real run: it installs curl if need be, and adds its layers to the environment. */
export class StoringSupplier extends PreviewSupplier {
  private unstored: LoadedLayer[] = [];

  keep(): void {
    if (this.unstored.length === 0) return;
    store(this.environment, this.unstored, this.usual);
    this.context.host.reporter.info(`added ROS's package data: ${namesOf(this.unstored)}`);
    this.unstored = [];
  }

  protected override async provideCurl(layers: readonly DataLayer[]): Promise<void> {
    await provideCurlFor(layers, this.context).catch(failureOrRethrow);
  }

  protected override async fetch(layers: readonly DataLayer[]): Promise<Fetched> {
    const fetched = await super.fetch(layers);
    this.unstored.push(...fetched.layers);
    return fetched;
  }
}
