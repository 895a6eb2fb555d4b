import { reachable, type Edges } from '../base/graph.js';
import { someOf, sortedUnique } from '../base/text.js';
import type { Environment } from '../environment/environment.js';
import {
  installedTargets,
  markInstalled,
  recordedEdges,
  writeEdges,
  writeTargetSetup,
} from '../environment/records.js';
import { writeState } from '../environment/state.js';
import { lstat } from '../host/files.js';
import { shortPath } from '../host/paths.js';
import type { Reporter } from '../host/reporter.js';
import type { Change } from '../installers/machine.js';
import { keyOf, type WorkStep } from '../resolver/step.js';
import type { State, Want } from '../schema/state.js';

/** The part of a run that succeeded. */
export interface Achievement {
  roots: readonly string[];
  edges: Edges;
  wants: ReadonlyMap<string, readonly WorkStep[]>;
}

/** What no installed target needs any more. It stays on the machine. */
export interface Orphans {
  targets: string[];
  clones: string[];
  links: string[];
}

export function wantsOf(steps: readonly WorkStep[], { dir }: Environment): Want[] {
  const wants = steps
    .filter(({ kind }) => kind !== 'ros-remove-source')
    .map((step) => ({
      kind: step.kind,
      name: step.name,
      version: step.kind === 'checkout' ? step.repository.version : undefined,
      file: shortPath(step.origin?.file ?? dir, dir),
      line: step.origin?.line,
    }));
  return [...new Map(wants.map((want) => [keyOf(want), want])).values()];
}

export function withChanges(state: State, changes: readonly Change[]): State {
  const added = new Map(Object.entries(state.added).map(([kind, names]) => [kind, new Set(names)]));
  for (const { verb, kind, name } of changes) {
    if (verb === 'removed') added.get(kind)?.delete(name);
    else if (verb !== 'updated' && verb !== 'wrote') added.set(kind, (added.get(kind) ?? new Set()).add(name));
  }
  return { ...state, added: Object.fromEntries([...added].map(([kind, names]) => [kind, sortedUnique(names)])) };
}

/** The records with only what these targets need, and what that leaves behind. */
export function narrow(
  edges: Edges,
  state: State,
  installed: readonly string[],
  before: State = state,
): { edges: Edges; state: State; orphans: Orphans } {
  const needed = reachable(edges, installed);
  const wants = Object.entries(state.wants).filter(([name]) => needed.has(name));
  const wanted = new Set(wants.flatMap(([, some]) => some.map(({ name }) => name)));
  const left = (kind: string): string[] =>
    sortedUnique(
      Object.values(before.wants).flatMap((some) =>
        some.flatMap((want) => (want.kind === kind && !wanted.has(want.name) ? [want.name] : [])),
      ),
    ).filter((file) => lstat(file));
  return {
    edges: new Map([...edges].filter(([name]) => needed.has(name))),
    state: { ...state, wants: Object.fromEntries(wants) },
    orphans: {
      targets: [...edges.keys()].filter((name) => !needed.has(name)).sort(),
      clones: left('checkout'),
      links: left('link'),
    },
  };
}

export function reportOrphans({ targets, clones, links }: Orphans, { dir }: Environment, reporter: Reporter): void {
  if (targets.length > 0) reporter.info(`no longer needed: ${someOf(targets, 30)}`);
  for (const [what, paths] of [
    ['repositories', clones],
    ['links in the workspace', links],
  ] as const) {
    if (paths.length > 0)
      reporter.info(
        `orphaned ${what}, left in place: ${someOf(
          paths.map((file) => shortPath(file, dir)),
          30,
        )}`,
      );
  }
}

/** A target is marked last, so that one that is marked has all its records. */
export function record(environment: Environment, before: State, done: Achievement, reporter: Reporter): void {
  const old = recordedEdges(environment);
  for (const [name, dependencies] of done.edges) {
    const now = new Set(dependencies);
    const dropped = (old.get(name) ?? []).filter((dependency) => !now.has(dependency));
    if (dropped.length > 0) reporter.info(`no longer depends on ${someOf(dropped)}`, name);
  }
  const fresh = [...done.edges.keys()].map((name) => [name, wantsOf(done.wants.get(name) ?? [], environment)] as const);
  const wants = Object.fromEntries([...Object.entries(before.wants), ...fresh]);
  const installed = [...installedTargets(environment), ...done.roots];
  const { edges, state, orphans } = narrow(new Map([...old, ...done.edges]), { ...before, wants }, installed, before);
  writeEdges(environment, edges);
  writeState(environment, state);
  for (const root of done.roots) markInstalled(environment, root, true);
  writeTargetSetup(environment, edges);
  reportOrphans({ ...orphans, targets: orphans.targets.filter((name) => old.has(name)) }, environment, reporter);
}
