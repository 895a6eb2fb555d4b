import { filterRecord, mapValues } from '../../base/records.js';
import { LOCKED_KINDS } from '../../installers/kinds.js';
import type { RunContext } from '../../installers/run-context.js';
import type { Lock } from '../../schema/lock.js';
import { compare, type Difference, type Values } from './differences.js';
import { snapshotDifferences } from './snapshot-differences.js';

/** A dependency that a lock of format 1 lacks is no difference. */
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

/**
 * The lock of the environment, with the locked packages that are installed although nothing here needs them.
 * A machine that has such a package does not differ from the lock.
 */
export async function withSpares(found: Lock, wanted: Lock, context: RunContext): Promise<Lock> {
  const packages = { ...found.packages };
  for (const { lock } of LOCKED_KINDS) {
    const needed = packages[lock.key] ?? {};
    const unneeded = filterRecord(
      wanted.packages[lock.key] ?? {},
      ({ dependency }, name) => dependency === true && !Object.hasOwn(needed, name),
    );
    if (Object.keys(unneeded).length === 0) continue;
    const installed = await lock.inventory.versions(Object.keys(unneeded), context);
    const spares = mapValues(Object.fromEntries(installed), (version) => ({ version }));
    packages[lock.key] = { ...spares, ...needed };
  }
  return { ...found, packages };
}
