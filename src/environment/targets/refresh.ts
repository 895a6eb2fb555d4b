import path from 'node:path';
import { TueError } from '../../base/error.js';
import type { RunContext } from '../../installers/run-context.js';
import { BASE_LAYER, Catalog, type Layer } from '../../resolver/catalog.js';
import { checkRequiredRelease } from '../../resolver/required-release.js';
import type { Snapshot } from '../../schema/snapshot.js';
import { isClone, readClone } from '../../vcs/git/clone-state.js';
import { Git } from '../../vcs/git/git.js';
import { holdAt } from '../../vcs/version-request.js';
import { LASTING_STORE, SHADOW_STORE } from '../../vcs/git/fetch-store.js';
import { GitFetcher } from '../../vcs/git/fetcher.js';
import { tellNews } from '../../vcs/git/news.js';
import { openCatalog } from './catalogs.js';
import type { Environment } from '../environment.js';
import { restoreLayers } from './layer-changes.js';
import { refreshRosData } from './ros-data.js';
import { Places } from '../places.js';
import { urlFor } from './repository.js';

export interface RefreshOptions {
  scratch: string;
  dryRun: boolean;
  tryBranches: readonly string[];
  held?: Snapshot;
  /** Hears of a held commit that a layer's remote no longer has, instead of that being an error. */
  onUnserved?: (layer: string, error: TueError) => void;
  rosDistro?: string;
}

async function refreshLayer(
  layer: Layer,
  { dryRun, scratch, held, tryBranches }: RefreshOptions,
  context: RunContext,
): Promise<Layer> {
  const { name, dir, readFrom: clone = dir } = layer;
  const { host } = context;
  const origin =
    isClone(clone) &&
    host.which('git') &&
    (await readClone(new Git(host, clone))).config.get('remote.origin.url');
  if (!origin) return layer;
  const commit = (
    name === BASE_LAYER ? held?.targets : held?.layers.find((one) => one.name === name)
  )?.commit;
  const request = commit
    ? holdAt(commit)
    : { tryBranches: host.variables.CI === 'true' ? tryBranches : [] };
  const source = new GitFetcher(host, {
    url: urlFor(origin, host),
    path: clone,
    staging: path.join(scratch, `git-${name}`),
    store: dryRun ? SHADOW_STORE : LASTING_STORE,
  });
  const what = name === BASE_LAYER ? 'the targets repository' : `the layer '${name}'`;
  const warn = (obstacles: string[]): void =>
    obstacles.forEach((why) => host.reporter.warn(`${what} is not up to date: ${why}`));
  return host.reporter.activity(`Updating ${what}`, async () => {
    if (dryRun) {
      const { changes, obstacles } = await source.preview(request);
      warn(obstacles);
      return changes
        ? {
            ...layer,
            readFrom: await source.copyOfOutcome(request, path.join(scratch, `copy-${name}`)),
          }
        : layer;
    }
    const { change, obstacles, ...news } = await source.checkoutNow(request);
    warn(obstacles);
    tellNews(host.reporter, what, news);
    if (change) context.changes.push({ verb: change, kind: 'checkout', name: dir });
    return layer;
  });
}

/** The targets as they are after a pull of every layer. A dry run reads them from copies. */
export async function refreshTargets(
  environment: Environment,
  options: RefreshOptions,
  context: RunContext,
): Promise<Catalog> {
  const { layers: present } = openCatalog(environment);
  const { held, dryRun, scratch } = options;
  const wanted = held
    ? [
        ...present.slice(0, 1),
        ...(await restoreLayers(environment, held, dryRun ? scratch : undefined, context)),
      ]
    : present;
  const layers: Layer[] = [];
  // One after another, since each may ask for a password.
  for (const layer of wanted) {
    const newest = (error: unknown): Promise<Layer> => {
      if (!(error instanceof TueError && error.code === 'source' && options.onUnserved))
        throw error;
      options.onUnserved(layer.name, error);
      return refreshLayer(
        layer,
        { ...options, held: undefined, scratch: path.join(scratch, 'newest') },
        context,
      );
    };
    layers.push(await refreshLayer(layer, options, context).catch(newest));
  }
  layers.forEach(checkRequiredRelease);
  const { host } = context;
  return new Catalog(
    layers,
    await refreshRosData(environment, options, new Places(environment, host), host),
  );
}
