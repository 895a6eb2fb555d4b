// Packs the locked sources and the layers that are git repositories.
import { TueError } from '../../base/error.js';
import type { Places } from '../../environment/places.js';
import { carriedName } from '../../host/carried.js';
import { isFile } from '../../host/files.js';
import { stepsOf } from '../../resolver/plan.js';
import type { Lock } from '../../schema/lock.js';
import type { NetworkNeed, PackedRepository } from '../../schema/pack.js';
import { keptArchiveFile } from '../../vcs/archive/archive.js';
import { sourceAt } from '../../vcs/source-types.js';
import { isSamePlaceAndRemote, packRepository, type WantedRepository } from './bundles.js';
import type { Packing } from './contents.js';
import { lockedLayers, urlOfLayer } from './layers.js';

export interface PackedSources {
  repositories: PackedRepository[];
  /** The archives that the lock of `--since` has, and the pack therefore lacks: checksums by place. */
  baseArchives: Record<string, string>;
}

function heldUnder(
  place: string,
  { submodules = {} }: Partial<Lock['targets']> = {},
): Map<string, string> {
  return new Map(Object.entries(submodules).map(([name, commit]) => [`${place}/${name}`, commit]));
}

function wantedLayers({ environment, places, lock, since }: Packing): WantedRepository[] {
  const earlier = since ? lockedLayers(environment, since, places) : [];
  return lockedLayers(environment, lock, places).flatMap((layer) => {
    const { name, place, url, commit } = layer;
    if (commit === null) return [];
    const old = earlier.find((one) => one.name === name && url !== null && one.url === url);
    const base = old?.commit ?? undefined;
    const submodules = { held: heldUnder(place, layer), heldInBase: heldUnder(place, old) };
    return [{ place, url: urlOfLayer(layer), commit, base, versions: [], ...submodules }];
  });
}

function wantedClone(place: string, commit: string, packing: Packing): WantedRepository {
  const { plan, places, lock, since, requirements } = packing;
  const dir = places.at(place);
  // The other machine asks for the recipe's URL, whatever the clone here follows.
  const step = stepsOf(plan, 'checkout').find(({ name }) => name === dir);
  const lockedUrl = lock.sources[place]?.url ?? dir;
  const versions = requirements.flatMap(({ kind, name, version }) =>
    kind === 'checkout' && name === dir && version !== undefined ? [version] : [],
  );
  const old = since?.sources[place];
  const hasBase =
    old?.url && isSamePlaceAndRemote({ place, url: old.url }, { place, url: lockedUrl });
  const base = hasBase ? (old.commit ?? undefined) : undefined;
  const held = heldUnder(place, lock.sources[place]);
  const url = step?.repository.url ?? lockedUrl;
  return { place, url, commit, base, versions, held, heldInBase: heldUnder(place, old) };
}

function packArchive(place: string, sha256: string, { places, contents }: Packing): void {
  const file = keptArchiveFile(places.at(place), sha256);
  if (isFile(file)) return contents.borrow(carriedName('archives', sha256), file);
  throw new TueError('source', `${place} no longer has the locked archive`, {
    hint: "Move that folder away, and run 'tue-get sync'.",
  });
}

/** Undefined for Mercurial, Subversion and Bazaar. */
function formOf(place: string, places: Places): 'bundle' | 'archive' | undefined {
  const type = sourceAt(places.at(place))?.type;
  if (type === 'git') return 'bundle';
  return type === 'tar' || type === 'zip' ? 'archive' : undefined;
}

export function unpackableSources({ sources }: Lock, places: Places): NetworkNeed[] {
  return Object.entries(sources)
    .filter(([place, { commit }]) => commit === null || formOf(place, places) === undefined)
    .map(([place]) => ({ kind: 'source', name: place }));
}

export async function packSources(packing: Packing): Promise<PackedSources> {
  const { lock, since, places, contents, context } = packing;
  const wanted = wantedLayers(packing);
  const baseArchives: Record<string, string> = {};
  for (const [place, { commit }] of Object.entries(lock.sources)) {
    const form = formOf(place, places);
    if (commit === null || form === undefined) continue;
    if (form === 'bundle') wanted.push(wantedClone(place, commit, packing));
    else if (since?.sources[place]?.commit === commit) baseArchives[place] = commit;
    else packArchive(place, commit, packing);
  }
  contents.mayNeedNetwork.push(...unpackableSources(lock, places));
  const title = 'Packing the repositories';
  const repositories: PackedRepository[] = [];
  await context.host.reporter.activity(title, async (activity) => {
    for (const [index, repository] of wanted.entries()) {
      activity.update(`${title} (${index + 1}/${wanted.length})`);
      repositories.push(...(await packRepository(repository, packing)));
    }
  });
  return { repositories, baseArchives };
}
