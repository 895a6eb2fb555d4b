import path from 'node:path';
import { failureOrRethrow, type TueError } from '../../base/error.js';
import { pythonOf, type Environment } from '../../environment/environment.js';
import { otherEnvironments } from '../../environment/registry.js';
import { namesOf } from '../../environment/records/snapshot.js';
import { linkDestination, remove, removeEmptyUpTo } from '../../host/files.js';
import { isInside } from '../../host/paths.js';
import { inventoryOf, LOCKED_KINDS, type LockedKind } from '../../installers/kinds.js';
import { linksInto } from '../../installers/link.js';
import type { RunContext } from '../../installers/run-context.js';
import type { PackageKindName } from '../../schema/package-syntax.js';
import type { State, StoredRequirement } from '../../schema/state.js';
import { sourceAt, localWorkAt } from '../../vcs/source-types.js';
import { allRequirements } from '../record/recorded-requirements.js';

/** Something that we put on the machine, and that this environment no longer wants. */
export interface Leftover {
  kind: PackageKindName | 'link' | 'checkout';
  name: string;
  /** Why it stays all the same. */
  kept?: string;
}

interface Claims {
  own: readonly StoredRequirement[];
  others: readonly { environment: Environment; wants: readonly StoredRequirement[] }[];
}

function keptFor(
  { others }: Claims,
  wants: (other: Claims['others'][number]) => boolean,
): string | undefined {
  const other = others.find(wants);
  return other && `the environment '${other.environment.name}' wants it`;
}

async function clonesLeft(
  environment: Environment,
  state: State,
  claims: Claims,
  going: readonly string[],
  { host }: RunContext,
): Promise<Leftover[]> {
  const workspaces = [environment, ...claims.others.map((other) => other.environment)].map(
    ({ workspaceDir }) => workspaceDir,
  );
  const isNeeded = (clone: string, wants: readonly StoredRequirement[]): boolean =>
    namesOf(wants, 'checkout').some((other) => isInside(other, clone));
  const left: Leftover[] = [];
  for (const name of (state.added.checkout ?? []).filter(
    (clone) => sourceAt(clone) && !isNeeded(clone, claims.own),
  )) {
    const link = linksInto(name, workspaces).find((one) => !going.includes(one));
    const work = (await localWorkAt(host, name)).join(', ');
    const kept =
      keptFor(claims, ({ wants }) => isNeeded(name, wants)) ??
      (link && `${link} points into it`) ??
      (work ? `it has ${work}` : undefined);
    left.push({ kind: 'checkout', name, kept });
  }
  return left;
}

/** The packages among `candidates` that these requirements ask for. */
async function requiredAmong(
  candidates: readonly string[],
  requirements: readonly StoredRequirement[],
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
  state: State,
  claims: Claims,
  context: RunContext,
): Promise<Leftover[]> {
  const { inventory } = kind.lock;
  const added = state.added[kind.name] ?? [];
  if (added.length === 0) return [];
  const installed = [...(await inventory.versions(added, context)).keys()];
  const required = await requiredAmong(installed, claims.own, kind, context);
  const candidates = installed.filter((name) => !required.includes(name));

  const reasons = new Map<string, string>();
  for (const other of claims.others) {
    if (inventory.livesInVenv && pythonOf(other.environment) !== context.python) continue;
    for (const name of await requiredAmong(candidates, other.wants, kind, context)) {
      reasons.set(name, `the environment '${other.environment.name}' wants it`);
    }
  }
  const free = candidates.filter((name) => !reasons.has(name));
  const dependants = free.length > 0 ? await inventory.dependants?.(free, context) : undefined;
  for (const [name, others] of dependants ?? []) {
    reasons.set(name, `its removal would take along or break ${others.join(', ')}`);
  }
  return candidates.map((name) => ({ kind: kind.name, name, kept: reasons.get(name) }));
}

/** `own` is what the environment wants once the removal is done. This changes nothing. */
export async function findLeftovers(
  environment: Environment,
  state: State,
  own: readonly StoredRequirement[],
  context: RunContext,
): Promise<Leftover[]> {
  const { reporter } = context.host;
  const claims = {
    own,
    others: await Promise.all(
      otherEnvironments(environment).map(async (other) => ({
        environment: other,
        wants: await allRequirements(other, reporter),
      })),
    ),
  };
  const wantedLinks = namesOf(own, 'link');
  const links = (state.added.link ?? []).filter(
    (link) => linkDestination(link) && !wantedLinks.includes(link),
  );
  const left = [
    ...links.map((name): Leftover => ({ kind: 'link', name })),
    ...(await clonesLeft(environment, state, claims, links, context)),
  ];
  // A language's packages go before the system packages that run them.
  for (const kind of LOCKED_KINDS.toReversed())
    left.push(...(await packagesLeft(kind, state, claims, context)));
  return left;
}

export async function purge(
  environment: Environment,
  leftovers: readonly Leftover[],
  context: RunContext,
): Promise<TueError[]> {
  const errors: TueError[] = [];
  for (const kind of new Set(leftovers.map((one) => one.kind))) {
    const names = leftovers.flatMap((one) =>
      one.kind === kind && one.kept === undefined ? [one.name] : [],
    );
    try {
      if (kind === 'link' || kind === 'checkout') {
        for (const name of names) {
          // The question may have stood open for long, while work went on in the clone.
          if (kind === 'checkout' && (await localWorkAt(context.host, name)).length > 0) continue;
          remove(name);
          if (kind === 'checkout') removeEmptyUpTo(path.dirname(name), environment.dir);
          context.changes.push({ verb: 'removed', kind, name });
        }
      } else if (names.length > 0) {
        await context.host.reporter.activity(`Removing ${names.join(', ')}`, async () =>
          inventoryOf(kind)?.uninstall(names, context),
        );
        context.changes.push(...names.map((name) => ({ verb: 'removed' as const, kind, name })));
      }
    } catch (error) {
      errors.push(failureOrRethrow(error));
    }
  }
  return errors;
}
