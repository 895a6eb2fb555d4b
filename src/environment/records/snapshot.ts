import path from 'node:path';
import { withoutSecrets } from '../../base/secrets.js';
import { sortedRecord, sortedUnique } from '../../base/text.js';
import { linkDestination } from '../../host/files.js';
import type { Host } from '../../host/process.js';
import type { Snapshot, Standing } from '../../schema/snapshot.js';
import type { State, StoredRequirement } from '../../schema/state.js';
import { sourceAt, isInstalled } from '../../vcs/source-types.js';
import { isClone, readClone } from '../../vcs/git/clone-state.js';
import { preferredUrl } from '../../vcs/url.js';
import { Git } from '../../vcs/git/git.js';
import type { Environment } from '../environment.js';
import { Places } from '../places.js';
import { addedLayers } from '../targets/layers.js';
import { installedTargets } from './installed.js';
import { sharedDataLayers, sourceChoices } from '../targets/ros-data.js';

/** The URL is the same whoever cloned it: over HTTPS, and without credentials. */
export async function standingOf(dir: string, host: Host): Promise<Snapshot['targets']> {
  const clone = isClone(dir) ? await readClone(new Git(host, dir)) : undefined;
  const url = clone?.config.get('remote.origin.url');
  return { url: url ? preferredUrl(withoutSecrets(url), {}) : null, commit: clone?.head ?? null };
}

/** A run takes a snapshot before it installs a missing client, so that is no failure here. */
async function sourceStanding(dir: string, host: Host): Promise<Snapshot['targets']> {
  const client = sourceAt(dir);
  if (!client || client.type === 'git') return standingOf(dir, host);
  const { url, revision } = isInstalled(client, host) ? await client.version(host, dir) : {};
  return { url: url ? withoutSecrets(url) : null, commit: revision ?? null };
}

/** An earlier release kept some secrets of an archive's URL in the name of its folder. */
export function withCleanPlaces<Held extends Snapshot>(held: Held): Held {
  const sources = Object.entries(held.sources).map(
    ([place, source]) => [withoutSecrets(place), source] as const,
  );
  return { ...held, sources: Object.fromEntries(sources) };
}

export function namesOf(wants: readonly StoredRequirement[], kind: string): string[] {
  return sortedUnique(
    wants.flatMap((requirement) => (requirement.kind === kind ? [requirement.name] : [])),
  );
}

/** The environment as it is now. This reads files only. */
export async function takeSnapshot(
  environment: Environment,
  state: State,
  wants: readonly StoredRequirement[],
  host: Host,
): Promise<Standing> {
  const places = new Places(environment, host);
  const requested = installedTargets(environment);
  const sources = await Promise.all(
    namesOf(wants, 'checkout').map(
      async (dir) => [withoutSecrets(places.of(dir)), await sourceStanding(dir, host)] as const,
    ),
  );
  const links = namesOf(wants, 'link').flatMap((link) =>
    [linkDestination(link) ?? []].flat().map((to) => [path.basename(link), places.of(to)] as const),
  );
  const followed = new Map(Object.entries(state.followed));
  const rosData = sharedDataLayers(environment, places);
  return {
    requested,
    dependencies: (['normal', 'test', 'doc'] as const).filter((kind) =>
      requested.some((name) => (followed.get(name) ?? ['normal']).includes(kind)),
    ),
    targets: await standingOf(environment.targetsDir, host),
    layers: await Promise.all(
      addedLayers(environment).map(async ({ name, dir }) => ({
        name,
        ...(await standingOf(dir, host)),
      })),
    ),
    ...(rosData.length > 0 && { rosData, fromSource: [...sourceChoices(environment).keys()] }),
    sources: sortedRecord(sources),
    links: sortedRecord(links),
  };
}
