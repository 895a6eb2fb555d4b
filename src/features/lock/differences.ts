import { withoutSecrets } from '../../base/secrets.js';
import { sortedUnique } from '../../base/text.js';
import { LOCKED_KINDS } from '../../installers/kinds.js';
import type { Lock, Snapshot } from '../../schema/snapshot.js';

/** One thing that is not as it should be. A side is absent where it does not have the thing. */
export interface Difference {
  kind: string;
  name: string;
  wanted?: string;
  found?: string;
}

type Values = Record<string, string | null | undefined>;

function compare(kind: string, wanted: Values, found: Values): Difference[] {
  const [one, other] = [new Map(Object.entries(wanted)), new Map(Object.entries(found))];
  return sortedUnique([...one.keys(), ...other.keys()])
    .map((name) => ({
      kind,
      name,
      wanted: one.get(name) ?? undefined,
      found: other.get(name) ?? undefined,
    }))
    .filter((difference) => difference.wanted !== difference.found);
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
  return [
    ...compare('target', targets(wanted), targets(found)),
    ...compare('layer', data(wanted), data(found)),
    ...compare('source of', built(wanted), built(found)),
    ...compare('repository', commits(wanted), commits(found)),
  ];
}

export function packageDifferences(wanted: Lock, found: Lock): Difference[] {
  return LOCKED_KINDS.flatMap(({ lock: { key } }) =>
    compare(key, wanted.packages[key] ?? {}, found.packages[key] ?? {}),
  );
}

export function lockDifferences(wanted: Lock, found: Lock): Difference[] {
  return [
    ...compare('platform', wanted.platform, found.platform),
    ...snapshotDifferences(wanted, found),
    ...packageDifferences(wanted, found),
  ];
}

export function shortVersion(version: string): string {
  return /^[0-9a-f]{40,}$/.test(version) ? version.slice(0, 12) : version;
}

export function describeDifference({ kind, name, wanted, found }: Difference): string {
  if (wanted === undefined) return `${kind} ${name} is not in the lock`;
  if (found === undefined) {
    return `${kind} ${name} is missing${wanted === 'installed' ? '' : ` (${shortVersion(wanted)})`}`;
  }
  return `${kind} ${name} is at ${shortVersion(found)}, not ${shortVersion(wanted)}`;
}
