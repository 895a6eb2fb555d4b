import { sortedUnique } from '../../base/text.js';

/** One thing that is not as it should be. A side is absent where it does not have the thing. */
export interface Difference {
  kind: string;
  name: string;
  wanted?: string;
  found?: string;
}

export type Values = Record<string, string | null | undefined>;

export function compare(kind: string, wanted: Values, found: Values): Difference[] {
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
