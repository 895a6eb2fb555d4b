// `tue update` in a project: lets go of a part of the lock, and upgrades that part's packages.
import { reachable } from '../../base/graph.js';
import { filterRecord, mapValues } from '../../base/records.js';
import { withoutSecrets } from '../../base/secrets.js';
import { someOf, sortedUnique } from '../../base/text.js';
import { TueError } from '../../base/error.js';
import { matchNames } from '../../base/glob.js';
import { didYouMean } from '../../base/suggest.js';
import type { Environment } from '../../environment/environment.js';
import { Places } from '../../environment/places.js';
import { recordedEdges } from '../../environment/records/installed.js';
import { readState } from '../../environment/records/state.js';
import { previewTargets } from '../../environment/targets/refresh.js';
import { withScratch } from '../../host/scratch.js';
import type { Inventory, Rejection } from '../../installers/installer.js';
import { inventoryOf, LOCKED_KINDS, type LockedKind } from '../../installers/kinds.js';
import { LockedSet, type LockedByIdentity } from '../../installers/locked-set.js';
import type { RunContext } from '../../installers/run-context.js';
import type { Plan } from '../../resolver/plan.js';
import { isInstallStep, type InstallStep } from '../../resolver/step.js';
import { runBatch } from '../../run/apply/batch.js';
import type { Lock } from '../../schema/lock.js';
import type { Snapshot } from '../../schema/snapshot.js';
import { noPackages } from '../lock/index.js';
import { digestOfTarget } from './digests.js';
import { heldLayers, type Goal } from './goal.js';

interface Thing {
  kind: string;
  name: string;
}

/** What an update moves. */
export interface Scope {
  targets: string[];
  things: Thing[];
}

function namesIn({ things }: Scope, kind: string): string[] {
  return sortedUnique(things.filter((thing) => thing.kind === kind).map(({ name }) => name));
}

function wordsFor({ kind, name }: Thing): string[] {
  if (kind === 'checkout') return name.split('/').slice(-1);
  return inventoryOf(kind)?.identities(name) ?? [];
}

/**
 * The named targets with all that they need; without patterns, everything.
 * A word that is no target may name a package or a clone. Only the records know what scripts ask for.
 */
export function scopeOf(patterns: readonly string[], plan: Plan, environment: Environment): Scope {
  const edges = recordedEdges(environment);
  for (const [name, needs] of plan.edges) edges.set(name, [...needs, ...(edges.get(name) ?? [])]);
  const recorded = Object.entries(readState(environment).wants).flatMap(([target, wants]) =>
    wants.map(({ kind, name }) => ({ kind, name, target })),
  );
  const planned = plan.steps
    .filter(isInstallStep)
    .map(({ kind, name, visit: { target } }) => ({ kind, name, target }));
  const all = [...planned, ...recorded];
  const known = [...edges.keys()];
  const roots = patterns.length > 0 ? [] : [...plan.roots];
  const single: Thing[] = [];
  for (const pattern of patterns) {
    const targets = matchNames(pattern, known);
    const things = all.filter((thing) => matchNames(pattern, wordsFor(thing)).length > 0);
    roots.push(...targets);
    if (targets.length > 0) continue;
    single.push(...things);
    if (things.length > 0) continue;
    const hint = didYouMean(pattern, known) ?? `Add it with 'tue install ${pattern}'.`;
    throw new TueError('unknown-target', `the project does not need '${pattern}'`, { hint });
  }
  const targets = reachable(edges, roots);
  const things = [...all.filter(({ target }) => targets.has(target)), ...single];
  return { targets: [...targets], things };
}

/** The installed versions of the named packages, and of all that they brought along. */
async function installedFor(
  { lock: { inventory } }: LockedKind,
  names: readonly string[],
  context: RunContext,
): Promise<LockedByIdentity> {
  if (names.length === 0) return new Map();
  const all = await inventory.withDependencies?.(names, context, new Map());
  if (all) return all;
  const versions = await inventory.versions(names, context);
  return new Map([...versions].map(([identity, version]) => [identity, { version }]));
}

async function packagesOutside(
  scope: Scope,
  locked: Lock['packages'],
  context: RunContext,
): Promise<Lock['packages']> {
  const packages = { ...locked };
  for (const kind of LOCKED_KINDS) {
    const { key, inventory } = kind.lock;
    const names = namesIn(scope, kind.name);
    const named = names.flatMap((name) => inventory.identities(name));
    const free = new Set([...named, ...(await installedFor(kind, names, context)).keys()]);
    packages[key] = filterRecord(locked[key] ?? {}, (_, identity) => !free.has(identity));
  }
  return packages;
}

function recipeDigests(
  { targets }: Scope,
  environment: Environment,
  held: Snapshot,
  context: RunContext,
): Promise<string> {
  return withScratch(async (scratch) => {
    const options = { scratch, held, tryBranches: [] };
    const catalog = await previewTargets(environment, options, context);
    const withRecipe = targets.filter((name) => catalog.hasRecipe(name));
    return withRecipe.map((name) => digestOfTarget(catalog.readable(catalog.dirOf(name)))).join();
  });
}

/** The lock without what an update moves. The targets move only if a recipe in the scope has changed. */
export async function lockOutside(
  scope: Scope,
  { lock, layers }: Goal & { lock: Lock },
  environment: Environment,
  context: RunContext,
): Promise<Lock> {
  const places = new Places(environment, context.host);
  const clones = namesIn(scope, 'checkout').map((dir) => withoutSecrets(places.of(dir)));
  const withNewestTargets = { ...lock, ...heldLayers(layers) };
  const before = await recipeDigests(scope, environment, lock, context);
  const after = await recipeDigests(scope, environment, withNewestTargets, context);
  return {
    ...(before === after ? lock : withNewestTargets),
    sources: filterRecord(lock.sources, (_, place) => !clones.includes(place)),
    packages: await packagesOutside(scope, lock.packages, context),
  };
}

/** Upgrades the packages of one kind, and holds the packages outside the update. */
class Upgrade {
  private readonly inventory: Inventory;

  constructor(
    private readonly kind: LockedKind,
    private readonly held: Pick<Lock, 'packages' | 'date'>,
    private readonly context: RunContext,
  ) {
    this.inventory = kind.lock.inventory;
  }

  /** Takes the packages for these names to their newest versions, as far as the other packages allow. */
  async run(names: readonly string[]): Promise<void> {
    const { kind, inventory, context } = this;
    const installed = await installedFor(kind, names, context);
    const newest = (await inventory.newest?.([...installed.keys()], context)) ?? [];
    const newer = new Map(
      [...newest].filter(([one, next]) => installed.get(one)?.version !== next),
    );
    if (newer.size === 0) return;
    this.forbidDowngrades(installed);
    const hasNewer = (name: string): boolean =>
      inventory.identities(name).some((one) => newer.has(one));
    const steps = names.filter(hasNewer).map((name) => this.step(inventory.pinned(name, newer)));
    for (const { name, error } of await this.install(steps)) {
      context.host.reporter.warn(`cannot upgrade to ${name}: ${error.message}`);
    }

    // The new versions may have brought their dependencies along, or need others.
    const now = await installedFor(kind, names, context);
    this.forbidDowngrades(now);
    const named = new Set(names.flatMap((name) => inventory.identities(name)));
    const lags = (one: string): boolean =>
      !named.has(one) && now.get(one)?.version === installed.get(one)?.version;
    await this.upgradeDependencies(new Map([...newer].filter(([one]) => lags(one))), now);
  }

  private async upgradeDependencies(
    newest: ReadonlyMap<string, string>,
    installed: LockedByIdentity,
  ): Promise<void> {
    const { kind, inventory, context } = this;
    const pinOf = (name: string): string => inventory.pinned(name, newest);
    const names = [...newest.keys()];
    // As dependencies in a lock, they stay marked as installed automatically.
    const asLocked = mapValues(Object.fromEntries(newest), (version, name) => ({
      version,
      architecture: installed.get(name)?.architecture,
      dependency: true as const,
    }));
    const rejections = await this.install(
      names.map(pinOf).map((pin) => this.step(pin)),
      asLocked,
    );
    const limited = names.filter((name) => rejections.some((one) => one.name === pinOf(name)));

    // Another package rules out the newest version, but may allow a version in between.
    const steps = limited
      .filter((name) => kind.takesBound(name))
      .map((name) => ({ ...this.step(name), bound: `>${installed.get(name)?.version}` }));
    for (const step of steps) context.requirements.addStep(step);
    const unmoved = await this.install(steps);
    if (unmoved.length === 0) return;
    const which = someOf(unmoved.map(({ name }) => name));
    context.host.reporter.info(`no newer version could be installed beside the rest: ${which}`);
  }

  /** pip would make room for a newer dependency by downgrading the package that needs it. */
  private forbidDowngrades(installed: LockedByIdentity): void {
    if (!this.inventory.livesInVenv) return;
    for (const [name, { version }] of installed) {
      // A local version, or a commit, cannot stand in a range.
      if (!/^[\w.!]+$/.test(version)) continue;
      this.context.requirements.addStep({ ...this.step(name), bound: `>=${version}` });
    }
  }

  private step(name: string): InstallStep {
    return { kind: this.kind.name, name, now: true, visit: { target: 'the update' } };
  }

  private async install(
    steps: InstallStep[],
    alsoLocked: Lock['packages'][string] = {},
  ): Promise<Rejection[]> {
    const { kind, held, context } = this;
    if (steps.length === 0) return [];
    const { key } = kind.lock;
    const packages = { ...held.packages, [key]: { ...held.packages[key], ...alsoLocked } };
    context.requirements.locked = new LockedSet({ ...held, packages, coverage: 'partial' }, false);
    return runBatch({ kind: kind.name, steps }, context, true);
  }
}

/** Call this after a run, which has told the installers what the recipes allow. */
export async function upgrade(
  scope: Scope,
  lock: Lock | undefined,
  context: RunContext,
): Promise<void> {
  const packages = await packagesOutside(scope, lock?.packages ?? {}, context);
  for (const kind of LOCKED_KINDS) {
    await new Upgrade(kind, { packages, date: lock?.date }, context).run(namesIn(scope, kind.name));
  }
}

/** The lock's choices, such as what comes from source, without any commit or version. */
export function choicesOf({ lock, layers }: Goal & { lock: Lock }): Lock {
  const rosData = lock.rosData?.map(({ name, kind, location }) => ({ name, kind, location }));
  return { ...lock, ...heldLayers(layers), rosData, sources: {}, packages: noPackages() };
}
