import { filterRecord, mapValues } from '../../base/records.js';
import { LOCKED_KINDS } from '../../installers/kinds.js';
import type { Lock } from '../../schema/lock.js';
import { compare, type Difference, type Values } from './differences.js';
import { snapshotDifferences } from './snapshot-differences.js';

/** A lock that has only the named packages says nothing of their dependencies. */
export function packageDifferences(wanted: Lock, found: Lock): Difference[] {
  return LOCKED_KINDS.flatMap(({ lock: { key } }) => {
    const locked = wanted.packages[key] ?? {};
    const installed = filterRecord(
      found.packages[key] ?? {},
      ({ dependency }, name) =>
        !dependency || wanted.coverage !== 'named' || Object.hasOwn(locked, name),
    );
    const versions = (packages: typeof locked): Values =>
      mapValues(packages, ({ version }) => version);
    return compare(key, versions(locked), versions(installed));
  });
}

export function lockDifferences(wanted: Lock, found: Lock): Difference[] {
  return [
    ...compare('platform', wanted.platform, found.platform),
    ...snapshotDifferences(wanted, found),
    ...packageDifferences(wanted, found),
  ];
}
