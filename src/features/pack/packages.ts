// Packs the locked packages, and the programs that a bare machine needs to install them.
import { mapValues } from '../../base/records.js';
import { sortedUnique } from '../../base/text.js';
import { namesOf } from '../../environment/records/snapshot.js';
import { venvOf } from '../../environment/environment.js';
import { CARRIED_PACKAGES } from '../../host/carried.js';
import { readText } from '../../host/files.js';
import { writeFlatArchive } from '../../installers/apt/flat-archive.js';
import { RUBY_PACKAGES } from '../../installers/gem/installer.js';
import { LOCKED_KINDS, type LockedKind } from '../../installers/kinds.js';
import type { LockedByIdentity } from '../../installers/locked-set.js';
import { programOf, type Prerequisite } from '../../installers/prerequisites.js';
import { stepsOf } from '../../resolver/plan.js';
import { prerequisitesOf } from '../../run/scripts/prepare.js';
import type { Lock, LockedPackage } from '../../schema/lock.js';
import type { PackedRepository } from '../../schema/pack.js';
import { programsFor } from '../../vcs/source-types.js';
import type { Packing } from './contents.js';

function hasPackages({ packages }: Lock, key: string): boolean {
  return Object.keys(packages[key] ?? {}).length > 0;
}

/** The system packages that a sync to the lock installs for its own use, as far as the lock shows. */
function toolsOfLock(lock: Lock, hasVenv: boolean): string[] {
  const commits = [lock.targets, ...lock.layers, ...Object.values(lock.sources)];
  return [
    ...(commits.some(({ commit }) => commit !== null) ? programOf('git').packages : []),
    ...(hasVenv ? ['python3-venv'] : []),
    ...(!hasVenv && hasPackages(lock, 'pip') ? ['python3-pip'] : []),
    ...(hasPackages(lock, 'gem') ? RUBY_PACKAGES : []),
  ];
}

function toolsOfScript(script: string): Prerequisite[] {
  const appliesPatch = readText(script)?.includes('tue-install-apply-patch');
  return appliesPatch ? [...prerequisitesOf(script), 'patch'] : prerequisitesOf(script);
}

function toolsOfRecipes({ plan, requirements }: Packing): string[] {
  const hasKeys = namesOf(requirements, 'apt-key-source').length > 0;
  const programs = [
    ...(hasKeys ? (['curl', 'gpg'] as const) : []),
    ...stepsOf(plan, 'script').flatMap(({ name }) => toolsOfScript(name)),
    ...stepsOf(plan, 'checkout').flatMap(({ repository }) => programsFor(repository)),
  ];
  return programs.flatMap((program) => programOf(program).packages);
}

function hasSameRecipes(one: Lock, other: Lock): boolean {
  const recipesOf = ({ requested, targets, layers, sources, project }: Lock): string =>
    JSON.stringify([requested, targets, layers, Object.keys(sources), project]);
  return recipesOf(one) === recipesOf(other);
}

function prerequisitesFor(packing: Packing, repositories: readonly PackedRepository[]): string[] {
  const { lock, since, environment } = packing;
  const hasVenv = venvOf(environment) !== undefined;
  const present = since ? toolsOfLock(since, hasVenv) : [];
  const needed = [
    ...toolsOfLock(lock, hasVenv),
    ...(since && hasSameRecipes(lock, since) ? [] : toolsOfRecipes(packing)),
    ...(repositories.some(({ usesLfs }) => usesLfs) ? ['git-lfs'] : []),
  ];
  return sortedUnique(needed.filter((name) => !present.includes(name)));
}

function isSamePackage(one: LockedPackage, other?: LockedPackage): boolean {
  const hasOtherFile = one.sha256 && other?.sha256 && one.sha256 !== other.sha256;
  return one.version === other?.version && !hasOtherFile;
}

/** The locked packages of a kind that the lock of `--since` has too, and the others. */
function split({ lock, since }: Packing, key: string): Record<'old' | 'fresh', LockedByIdentity> {
  const before = new Map(Object.entries(since?.packages[key] ?? {}));
  const all = Object.entries(lock.packages[key] ?? {});
  const old = new Map(all.filter(([name, one]) => isSamePackage(one, before.get(name))));
  return { old, fresh: new Map(all.filter(([name]) => !old.has(name))) };
}

/** Returns the packages that the pack lacks. */
async function download(
  { name, lock: { key, inventory } }: LockedKind,
  packages: LockedByIdentity,
  prerequisites: readonly string[],
  { context, contents, requirements, lock }: Packing,
): Promise<string[]> {
  const folder = contents.pathFor(`${CARRIED_PACKAGES}/${key}`);
  if (name === 'system' && packages.size + prerequisites.length > 0) {
    return writeFlatArchive({ packages, prerequisites, date: lock.date }, folder, context.apt);
  }
  if (packages.size === 0 || !inventory.download) return [...packages.keys()];
  return inventory.download(packages, namesOf(requirements, name), folder, context);
}

/** Returns the versions that the pack leaves out for `--since`, by kind and name. */
export async function packPackages(
  packing: Packing,
  repositories: readonly PackedRepository[],
): Promise<Record<string, Record<string, string>>> {
  const { reporter } = packing.context.host;
  const prerequisites = prerequisitesFor(packing, repositories);
  const base: Record<string, Record<string, string>> = {};
  for (const kind of LOCKED_KINDS) {
    const { old, fresh } = split(packing, kind.lock.key);
    base[kind.lock.key] = mapValues(Object.fromEntries(old), ({ version }) => version);
    const work = (): Promise<string[]> => download(kind, fresh, prerequisites, packing);
    const hasWork = kind.name === 'system' || (fresh.size > 0 && 'download' in kind.lock.inventory);
    const title = `Downloading the ${kind.label.plural}`;
    const lacking = await (hasWork ? reporter.activity(title, work) : work());
    packing.contents.mayNeedNetwork.push(...lacking.map((name) => ({ kind: kind.name, name })));
  }
  return base;
}
