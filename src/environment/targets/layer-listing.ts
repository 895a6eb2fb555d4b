import { withoutSecrets } from '../../base/secrets.js';
import { realPath } from '../../host/files.js';
import type { Host } from '../../host/process.js';
import { Catalog, type Layer } from '../../resolver/catalog.js';
import type { DataLayer } from '../../schema/ros-data.js';
import type { Environment } from '../environment.js';
import { standingOf } from '../records/snapshot.js';
import { builtInTargetsDir, layersToRead } from './catalogs.js';
import { cachedDigest } from './data-cache.js';
import { dataLayers } from './ros-data.js';

export interface LayerListing {
  name: string;
  /** Only for a layer of ROS data. */
  kind?: DataLayer['kind'];
  dir?: string;
  url: string | null;
  commit?: string | null;
  /** How many targets it has. */
  targets: number;
  /** Where it comes from, in words for the user. */
  from: string;
}

function folderInWords({ dir, readFrom = dir }: Layer): string {
  const real = realPath(readFrom);
  if (real === undefined) return 'missing';
  return real === realPath(builtInTargetsDir()) ? 'the built-in targets' : real;
}

/** All layers of an environment, the lowest first. */
export async function listLayers(environment: Environment, host: Host): Promise<LayerListing[]> {
  const listings: LayerListing[] = dataLayers(environment).map(({ name, kind, location }) => {
    const { packages, rules } = cachedDigest(environment, name) ?? {};
    const url = withoutSecrets(location);
    return { name, kind, url, targets: Object.keys({ ...packages, ...rules }).length, from: url };
  });
  for (const layer of layersToRead(environment)) {
    const { name, dir, isLinked } = layer;
    const { url, commit } = await standingOf(dir, host);
    const from = isLinked || url === null ? folderInWords(layer) : url;
    listings.push({ name, dir, url, commit, targets: new Catalog([layer]).names().length, from });
  }
  return listings;
}
