// The lock of an environment as it is now.
import { sortedRecord } from '../../base/text.js';
import type { Environment } from '../../environment/environment.js';
import { namesOf, takeSnapshot } from '../../environment/records/snapshot.js';
import { readState } from '../../environment/records/state.js';
import { LOCKED_KINDS, type LockedKind } from '../../installers/kinds.js';
import type { LockedByIdentity } from '../../installers/locked-set.js';
import type { RunContext } from '../../installers/run-context.js';
import { allRequirements } from '../../run/record/recorded-requirements.js';
import type { Lock } from '../../schema/lock.js';
import type { StoredRequirement } from '../../schema/state.js';
import { sourceAt, usable } from '../../vcs/source-types.js';
import { machineOf } from './platforms.js';

/** A lock's `packages` with nothing in it. */
export function noPackages(): Lock['packages'] {
  return Object.fromEntries(LOCKED_KINDS.map(({ lock: { key } }) => [key, {}]));
}

/** What the recipes ask of one package manager. */
export function namesFor(kind: LockedKind, requirements: readonly StoredRequirement[]): string[] {
  return namesOf(requirements, kind.name);
}

async function installedOf(
  { lock: { key, inventory } }: LockedKind,
  names: readonly string[],
  context: RunContext,
  earlier?: Lock,
): Promise<LockedByIdentity> {
  if (names.length === 0) return new Map();
  // A lock with only the named packages has made no choice among dependencies.
  const chosen = earlier?.coverage === 'named' ? {} : earlier?.packages[key];
  const before = new Map(Object.entries(chosen ?? {}));
  if (inventory.withDependencies) return inventory.withDependencies(names, context, before);
  const versions = await inventory.versions(names, context);
  return new Map([...versions].map(([name, version]) => [name, { version }]));
}

/**
 * Uses no network, so the packages have no checksums yet; `planLock` adds them.
 * Where a package could have come through several installed packages, the choice of `earlier` stays.
 */
export async function lockOf(
  environment: Environment,
  context: RunContext,
  earlier?: Lock,
): Promise<Lock> {
  const { host } = context;
  const state = readState(environment);
  const requirements = await allRequirements(environment, host.reporter, state);
  for (const source of namesOf(requirements, 'checkout').flatMap((dir) => sourceAt(dir) ?? [])) {
    if (source.type !== 'git') usable(source, host);
  }
  const packages = noPackages();
  for (const kind of LOCKED_KINDS) {
    const installed = await installedOf(kind, namesFor(kind, requirements), context, earlier);
    packages[kind.lock.key] = sortedRecord(installed);
  }
  return {
    ...(await takeSnapshot(environment, state, requirements, host)),
    platform: {
      ...(await machineOf(context)),
      rosDistro: host.variables.TUE_ENV_ROS_DISTRO || null,
      rosVersion: host.variables.TUE_ENV_ROS_VERSION || null,
    },
    packages,
    coverage: 'whole',
  };
}
