// The plan of a purge.
import { pythonOf, type Environment } from '../../environment/environment.js';
import { sharesSystem } from '../../environment/isolation/system.js';
import { namesOf } from '../../environment/records/snapshot.js';
import { otherEnvironments } from '../../environment/registry.js';
import { linkDestination } from '../../host/files.js';
import { isInside } from '../../host/paths.js';
import { LOCKED_KINDS, type LockedKind } from '../../installers/kinds.js';
import { linksInto } from '../../installers/link.js';
import type { RunContext } from '../../installers/run-context.js';
import type { PackageKindName } from '../../schema/package-syntax.js';
import type { State, StoredRequirement } from '../../schema/state.js';
import { localWorkAt, sourceAt } from '../../vcs/source-types.js';
import { allRequirements } from '../record/recorded-requirements.js';

/** Something that this tool put on the machine, and that the environment no longer needs. */
export interface Leftover {
  kind: PackageKindName | 'link' | 'checkout';
  name: string;
  /** Why it stays all the same. */
  kept?: string;
}

/** An environment, and all that its targets need. */
interface Claim {
  environment: Environment;
  requirements: readonly StoredRequirement[];
}

interface Claims {
  own: Claim;
  others: readonly Claim[];
}

function claimedBy({ environment }: Claim): string {
  return `the environment '${environment.name}' wants it`;
}

/** A clone is also needed for the sake of another clone inside it. */
function needsClone({ requirements }: Claim, clone: string): boolean {
  return namesOf(requirements, 'checkout').some((needed) => isInside(needed, clone));
}

async function reasonToKeepClone(
  clone: string,
  { own, others }: Claims,
  goingLinks: readonly string[],
  { host }: RunContext,
): Promise<string | undefined> {
  const other = others.find((claim) => needsClone(claim, clone));
  if (other) return claimedBy(other);
  const workspaces = [own, ...others].map(({ environment }) => environment.workspaceDir);
  const link = linksInto(clone, workspaces).find((file) => !goingLinks.includes(file));
  if (link) return `${link} points into it`;
  const work = await localWorkAt(host, clone);
  return work.length > 0 ? `it has ${work.join(', ')}` : undefined;
}

/** The packages among `candidates` that an environment needs. */
async function claimedAmong(
  candidates: readonly string[],
  { requirements }: Claim,
  { name: kind, lock: { inventory } }: LockedKind,
  context: RunContext,
): Promise<string[]> {
  const names = namesOf(requirements, kind);
  const named = await inventory.versions(names, context);
  const isInPattern = (identity: string): boolean =>
    names.some((name) => inventory.isInPattern?.(name, identity));
  return candidates.filter((identity) => named.has(identity) || isInPattern(identity));
}

async function packagesLeft(
  kind: LockedKind,
  added: readonly string[],
  claims: Claims,
  context: RunContext,
): Promise<Leftover[]> {
  if (added.length === 0) return [];
  const { inventory } = kind.lock;
  const installed = [...(await inventory.versions(added, context)).keys()];
  const needed = await claimedAmong(installed, claims.own, kind, context);
  const candidates = installed.filter((name) => !needed.includes(name));

  const reasons = new Map<string, string>();
  for (const other of claims.others) {
    if (!sharesSystem(claims.own.environment, other.environment)) continue;
    if (inventory.livesInVenv && pythonOf(other.environment) !== context.python) continue;
    for (const name of await claimedAmong(candidates, other, kind, context)) {
      reasons.set(name, claimedBy(other));
    }
  }
  const free = candidates.filter((name) => !reasons.has(name));
  const dependants = free.length > 0 ? await inventory.dependants?.(free, context) : undefined;
  for (const [name, others] of dependants ?? []) {
    reasons.set(name, `its removal would take along or break ${others.join(', ')}`);
  }
  return candidates.map((name) => ({ kind: kind.name, name, kept: reasons.get(name) }));
}

/** In the order of their removal. `state` is the state as it will be after the removal. */
export async function findLeftovers(
  environment: Environment,
  state: State,
  context: RunContext,
): Promise<Leftover[]> {
  const claimOf = async (other: Environment): Promise<Claim> => ({
    environment: other,
    requirements: await allRequirements(other, context.host.reporter),
  });
  const own = { environment, requirements: Object.values(state.wants).flat() };
  const claims = { own, others: await Promise.all(otherEnvironments(environment).map(claimOf)) };
  const { added } = state;

  const neededLinks = namesOf(own.requirements, 'link');
  const links = (added.link ?? []).filter(
    (link) => linkDestination(link) && !neededLinks.includes(link),
  );
  const leftovers = links.map((name): Leftover => ({ kind: 'link', name }));
  for (const name of added.checkout ?? []) {
    if (!sourceAt(name) || needsClone(own, name)) continue;
    const kept = await reasonToKeepClone(name, claims, links, context);
    leftovers.push({ kind: 'checkout', name, kept });
  }
  // A language's packages go before the system packages that run them.
  for (const kind of LOCKED_KINDS.toReversed()) {
    leftovers.push(...(await packagesLeft(kind, added[kind.name] ?? [], claims, context)));
  }
  return leftovers;
}
