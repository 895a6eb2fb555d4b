// Newer versions of the packages that a lock of the environment would hold.
import { failureOrRethrow } from '../../base/error.js';
import { filterRecord } from '../../base/records.js';
import { withoutSecrets } from '../../base/secrets.js';
import { sortedUnique } from '../../base/text.js';
import { namesOf } from '../../environment/records/snapshot.js';
import { installerOf, LOCKED_KINDS, type LockedKind } from '../../installers/kinds.js';
import type { RunContext } from '../../installers/run-context.js';
import { isInstallStep } from '../../resolver/step.js';
import { distinct } from '../../run/apply/batch.js';
import type { PlannedRun } from '../../run/plan/plan-run.js';
import type { LockedPackage } from '../../schema/lock.js';
import type { StoredRequirement } from '../../schema/state.js';
import { lockOf } from '../lock/index.js';
import { joined, type Outdated, type Report } from './report.js';

type Packages = Record<string, LockedPackage>;

const NO_ANSWER = 'an archive or index did not answer';

/** The version of a package from git is its URL with a commit, and a recipe may give only that URL. */
function isFrom(version: string, name: string): boolean {
  const url = /^(git\+.*)@/.exec(version)?.[1];
  return url !== undefined && withoutSecrets(name).includes(url);
}

/** The names in the plan that the machine does not meet, so that any update installs them. */
async function unmetNames(kind: LockedKind, { plan, context }: PlannedRun): Promise<string[]> {
  const steps = plan.steps.filter(isInstallStep).filter((step) => step.kind === kind.name);
  if (steps.length === 0) return [];
  const missing = await installerOf(kind.name).missing(distinct(steps), context);
  return sortedUnique(missing.map(({ name }) => name));
}

/** The part of the packages that these requirements name or have brought along. */
async function neededFor(
  requirements: readonly StoredRequirement[],
  { name, lock: { inventory } }: LockedKind,
  packages: Packages,
  context: RunContext,
): Promise<Packages> {
  const names = namesOf(requirements, name);
  if (names.length === 0) return {};
  const all = await inventory.withDependencies?.(names, context, new Map(Object.entries(packages)));
  const needed = all ?? (await inventory.versions(names, context));
  return filterRecord(packages, (_, identity) => needed.has(identity));
}

async function reportOnKind(
  kind: LockedKind,
  packages: Packages,
  planned: PlannedRun,
): Promise<Partial<Report>> {
  const { context, environment } = planned;
  const { key, inventory } = kind.lock;
  const identities = Object.keys(packages);
  const newestOf = await inventory.newest?.(identities, context);
  const unmet = await unmetNames(kind, planned);
  const installed = new Set(unmet.flatMap((name) => inventory.identities(name)));

  const outdated: Outdated[] = [];
  for (const [name, { version: current, dependency }] of Object.entries(packages)) {
    const newest = newestOf?.get(name);
    if (newest === undefined || newest === current) continue;
    // A project upgrades a package by asking for its version, which a snap does not allow.
    const canBePinned = inventory.pinned(name, new Map([[name, newest]])) !== name;
    const isUpgraded = environment.projectDir !== undefined && canBePinned;
    const moves = isUpgraded || installed.has(name) || unmet.some((one) => isFrom(current, one));
    outdated.push({ kind: key, name, current, newest, moves, dependency });
  }
  const isListed = (name: string): boolean =>
    outdated.some(
      (one) => inventory.identities(name).includes(one.name) || isFrom(one.current, name),
    );
  const unknown = identities.filter((name) => !newestOf?.has(name));
  return {
    outdated,
    added: unmet.filter((name) => !isListed(name)).map((name) => ({ kind: key, name })),
    unchecked: unknown.map((name) => ({ kind: key, name, message: NO_ANSWER })),
  };
}

/** With `only`, the report is limited to the packages of those requirements. */
export async function reportOnPackages(
  planned: PlannedRun,
  only?: readonly StoredRequirement[],
): Promise<Report> {
  const { environment, context } = planned;
  const lock = await lockOf(environment, context);
  const reportOn = async (kind: LockedKind): Promise<Partial<Report>> => {
    const { key } = kind.lock;
    const all = lock.packages[key] ?? {};
    try {
      return await reportOnKind(
        kind,
        only ? await neededFor(only, kind, all, context) : all,
        planned,
      );
    } catch (error) {
      const { message } = failureOrRethrow(error);
      return { unchecked: Object.keys(all).map((name) => ({ kind: key, name, message })) };
    }
  };
  return joined(await Promise.all(LOCKED_KINDS.map(reportOn)));
}
