import { withoutSecrets } from '../../base/secrets.js';
import type { Snapshot } from '../../schema/snapshot.js';
import { compare, type Difference, type Values } from './differences.js';

/** By the name that messages use. */
function clonesIn({ targets, layers, sources }: Snapshot): Map<string, Snapshot['targets']> {
  const named = layers.map((layer) => [`layer ${layer.name}`, layer] as const);
  return new Map([['targets', targets], ...named, ...Object.entries(sources)]);
}

/** An earlier release recorded neither submodules nor checksums, so only what `wanted` has counts. */
function compareWanted(kind: string, wanted: Values, found: Values): Difference[] {
  return compare(kind, wanted, found).filter((difference) => difference.wanted !== undefined);
}

/** A clone at another commit is reported by itself, without its submodules. */
function submoduleDifferences(wanted: Snapshot, found: Snapshot): Difference[] {
  const present = clonesIn(found);
  return [...clonesIn(wanted)].flatMap(([place, { commit, submodules = {} }]) => {
    const clone = present.get(place);
    if (clone?.commit !== commit) return [];
    const differences = compareWanted('submodule', submodules, clone.submodules ?? {});
    return differences.map((one) => ({ ...one, name: `${place}/${one.name}` }));
  });
}

/** A layer at another location is reported by itself, without its content. */
function dataDifferences(wanted: Snapshot, found: Snapshot): Difference[] {
  return (wanted.rosData ?? []).flatMap(({ name, location, checksum }) => {
    const layer = found.rosData?.find((one) => one.name === name && one.location === location);
    return layer ? compareWanted('ROS data', { [name]: checksum }, { [name]: layer.checksum }) : [];
  });
}

export function snapshotDifferences(wanted: Snapshot, found: Snapshot): Difference[] {
  const targets = ({ requested }: Snapshot): Values =>
    Object.fromEntries(requested.map((name) => [name, 'installed']));
  const commits = ({ targets: own, layers, sources }: Snapshot): Values => ({
    targets: own.commit,
    ...Object.fromEntries(
      layers.map(({ name, commit }) => [`layer ${name}`, commit ?? 'a folder']),
    ),
    'order of layers': layers.length > 1 ? layers.map(({ name }) => name).join(', ') : undefined,
    ...Object.fromEntries(Object.entries(sources).map(([place, { commit }]) => [place, commit])),
  });
  const data = ({ rosData = [] }: Snapshot): Values =>
    Object.fromEntries(rosData.map(({ name, location }) => [name, withoutSecrets(location)]));
  const built = ({ fromSource = [] }: Snapshot): Values =>
    Object.fromEntries(fromSource.map((name) => [name, 'installed']));
  const recursive = ({ recursive: choices }: Snapshot): Values =>
    Object.fromEntries((choices?.targets ?? []).map((name) => [name, 'installed']));
  return [
    ...compare('target', targets(wanted), targets(found)),
    ...compare('layer', data(wanted), data(found)),
    ...dataDifferences(wanted, found),
    ...compare('source of', built(wanted), built(found)),
    ...compare('sources under', recursive(wanted), recursive(found)),
    ...compare('repository', commits(wanted), commits(found)),
    ...submoduleDifferences(wanted, found),
  ];
}
