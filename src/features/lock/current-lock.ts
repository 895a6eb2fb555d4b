// The lock of an environment as it is now.
import { sortedRecord } from '../../base/text.js';
import type { Environment } from '../../environment/environment.js';
import { namesOf, takeSnapshot } from '../../environment/records/snapshot.js';
import { readState } from '../../environment/records/state.js';
import type { Host } from '../../host/process.js';
import type { SystemNeed } from '../../installers/kind.js';
import { KINDS, LOCKED_KINDS, type LockedKind } from '../../installers/kinds.js';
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

/** A lock of format 1 has made no choice among apt's dependencies. */
function choicesOf({ lock: { key } }: LockedKind, earlier?: Lock): LockedByIdentity {
  const hasNoChoices = key === 'system' && earlier?.coverage === 'named';
  const chosen = hasNoChoices ? {} : earlier?.packages[key];
  return new Map(Object.entries(chosen ?? {}));
}

async function installedOf(
  { lock: { inventory } }: LockedKind,
  names: readonly string[],
  context: RunContext,
  choices: LockedByIdentity,
  system?: LockedByIdentity,
): Promise<LockedByIdentity> {
  if (names.length === 0) return new Map();
  if (inventory.withDependencies) {
    return inventory.withDependencies(names, context, choices, system);
  }
  const versions = await inventory.versions(names, context);
  return new Map([...versions].map(([name, version]) => [name, { version }]));
}

async function systemNeedsOf(
  requirements: readonly StoredRequirement[],
  host: Host,
): Promise<SystemNeed[]> {
  const needs: SystemNeed[] = [];
  for (const { name, systemNeeds } of KINDS.packages) {
    const names = namesOf(requirements, name);
    if (systemNeeds && names.length > 0) needs.push(...(await systemNeeds(names, host)));
  }
  return needs;
}

/** What the recipes name, and as dependencies what the other kinds need. */
async function systemPackages(
  kind: LockedKind,
  requirements: readonly StoredRequirement[],
  context: RunContext,
  earlier?: Lock,
): Promise<LockedByIdentity> {
  const names = namesFor(kind, requirements);
  const named = new Set(names.flatMap((name) => kind.lock.inventory.identities(name)));
  const needs = (await systemNeedsOf(requirements, context.host)).filter(
    ({ name }) => !named.has(name),
  );
  const all = [...names, ...needs.map(({ name }) => name)];
  const packages = new Map(await installedOf(kind, all, context, choicesOf(kind, earlier)));
  for (const { name, isFromFile } of needs) {
    const found = packages.get(name);
    if (isFromFile) packages.delete(name);
    else if (found) packages.set(name, { ...found, dependency: true });
  }
  return packages;
}

async function installedPackages(
  requirements: readonly StoredRequirement[],
  context: RunContext,
  earlier?: Lock,
): Promise<Lock['packages']> {
  const packages: Lock['packages'] = {};
  // The table of kinds starts with the system packages.
  let system: LockedByIdentity | undefined;
  for (const kind of LOCKED_KINDS) {
    const installed = system
      ? await installedOf(
          kind,
          namesFor(kind, requirements),
          context,
          choicesOf(kind, earlier),
          system,
        )
      : await systemPackages(kind, requirements, context, earlier);
    system ??= installed;
    packages[kind.lock.key] = sortedRecord(installed);
  }
  return packages;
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
  return {
    ...(await takeSnapshot(environment, state, requirements, host)),
    platform: {
      ...(await machineOf(context)),
      rosDistro: host.variables.TUE_ENV_ROS_DISTRO || null,
      rosVersion: host.variables.TUE_ENV_ROS_VERSION || null,
    },
    packages: await installedPackages(requirements, context, earlier),
    coverage: 'whole',
  };
}
