import { createHash } from 'node:crypto';
import { reachable, type Edges } from '../../base/graph.js';
import { someOf, sortedUnique } from '../../base/text.js';
import type { Environment } from '../../environment/environment.js';
import {
  installedTargets,
  markInstalled,
  recordedEdges,
  writeEdges,
} from '../../environment/records/installed.js';
import { writeTargetSetup } from '../../environment/records/target-setup.js';
import { writeState } from '../../environment/records/state.js';
import { linkDestination, lstat, readBytes, remove } from '../../host/files.js';
import { shortPath } from '../../host/paths.js';
import type { Reporter } from '../../host/reporter.js';
import { inventoryOf } from '../../installers/kinds.js';
import type { RunContext } from '../../installers/run-context.js';
import { keyOf, type InstallStep } from '../../resolver/step.js';
import type { State, StoredRequirement } from '../../schema/state.js';

/** The part of a run that succeeded. */
export interface Achievement {
  roots: readonly string[];
  /** Whether the user asked for the roots, as opposed to only updating them. */
  marks: boolean;
  /** Where given, any other target is no longer one that the user asks for. */
  only?: readonly string[];
  followed: string[];
  edges: Edges;
  steps: ReadonlyMap<string, readonly InstallStep[]>;
  /** The file of each target's script. */
  scripts: ReadonlyMap<string, string>;
}

/** What no installed target needs any more. It stays on the machine. */
export interface Orphans {
  targets: string[];
  clones: string[];
  links: string[];
}

export function requirementsOf(
  steps: readonly InstallStep[],
  { dir }: Environment,
): StoredRequirement[] {
  const wants = steps
    .filter(({ kind }) => kind !== 'ros-remove-source')
    .map((step) => ({
      kind: step.kind,
      name: step.name,
      version: step.kind === 'checkout' ? step.repository.version : step.bound,
      file: shortPath(step.origin?.file ?? dir, dir),
      line: step.origin?.line,
    }));
  return [
    ...new Map(
      wants.map((requirement) => [
        requirement.kind === 'checkout'
          ? keyOf(requirement)
          : `${keyOf(requirement)} ${requirement.version}`,
        requirement,
      ]),
    ).values(),
  ];
}

function identitiesOf({ kind, name }: StoredRequirement): string[] {
  const identities = inventoryOf(kind)?.identities(name) ?? [name];
  return identities.map((identity) => keyOf({ kind, name: identity }));
}

/**
 * Many scripts ask for a thing only while it is missing. So what a script once asked for stays a requirement for as
 * long as that script is unchanged.
 */
function requirementsAfterRun(
  target: string,
  done: Achievement,
  before: State,
  environment: Environment,
): StoredRequirement[] {
  const steps = done.steps.get(target) ?? [];
  const scriptFile = done.scripts.get(target);
  if (scriptFile === undefined) return requirementsOf(steps, environment);
  const script = createHash('sha256')
    .update(readBytes(scriptFile) ?? '')
    .digest('hex')
    .slice(0, 16);
  const isFromScript = ({ file }: StoredRequirement): boolean =>
    !/(^|\/)(install\.yaml|package\.xml)$/.test(file);
  const wants = requirementsOf(steps, environment).map((requirement) =>
    isFromScript(requirement) ? { ...requirement, script } : requirement,
  );
  const asked = new Set(wants.flatMap(identitiesOf));
  const earlier = (before.wants[target] ?? []).filter(
    (requirement) => requirement.script === script,
  );
  return [
    ...wants,
    ...earlier.filter(
      (requirement) => !identitiesOf(requirement).some((identity) => asked.has(identity)),
    ),
  ];
}

/** Notes what is ours to take away again: not what was there and only changed, nor what this tool itself needs. */
export function withChanges(
  state: State,
  changes: readonly { verb: string; kind: string; name: string; prerequisite?: boolean }[],
): State {
  const added = new Map(Object.entries(state.added).map(([kind, names]) => [kind, new Set(names)]));
  for (const { verb, kind, name, prerequisite } of changes) {
    const identities = inventoryOf(kind)?.identities(name) ?? [];
    for (const identity of identities.length > 0 ? identities : [name]) {
      if (verb === 'removed') added.get(kind)?.delete(identity);
      else if (verb !== 'updated' && verb !== 'wrote' && !prerequisite)
        added.set(kind, (added.get(kind) ?? new Set()).add(identity));
    }
  }
  return {
    ...state,
    added: Object.fromEntries([...added].map(([kind, names]) => [kind, sortedUnique(names)])),
  };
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
        some.flatMap((requirement) =>
          requirement.kind === kind && !wanted.has(requirement.name) ? [requirement.name] : [],
        ),
      ),
    ).filter((file) => lstat(file));
  return {
    edges: new Map([...edges].filter(([name]) => needed.has(name))),
    state: {
      ...state,
      wants: Object.fromEntries(wants),
      followed: Object.fromEntries(
        Object.entries(state.followed).filter(([name]) => installed.includes(name)),
      ),
    },
    orphans: {
      targets: [...edges.keys()].filter((name) => !needed.has(name)).sort(),
      clones: left('checkout'),
      links: left('link'),
    },
  };
}

export function reportOrphans(
  { targets, clones, links }: Orphans,
  { dir }: Environment,
  reporter: Reporter,
): void {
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

export function writeRecords(environment: Environment, edges: Edges, state: State): void {
  writeEdges(environment, edges);
  writeState(environment, state);
  writeTargetSetup(environment, edges);
}

/** A target is marked once it has all its records. */
export function record(
  environment: Environment,
  before: State,
  done: Achievement,
  { host: { reporter }, changes }: RunContext,
): void {
  const old = recordedEdges(environment);
  for (const [name, dependencies] of done.edges) {
    const now = new Set(dependencies);
    const dropped = (old.get(name) ?? []).filter((dependency) => !now.has(dependency));
    if (dropped.length > 0) reporter.info(`no longer depends on ${someOf(dropped)}`, name);
  }
  const fresh = [...done.edges.keys()].map(
    (name) => [name, requirementsAfterRun(name, done, before, environment)] as const,
  );
  const wants = { ...before.wants, ...Object.fromEntries(fresh) };
  const followed = {
    ...before.followed,
    ...Object.fromEntries(done.roots.map((root) => [root, done.followed])),
  };
  const marked = installedTargets(environment);
  const installed = [
    ...marked.filter((name) => done.only?.includes(name) ?? true),
    ...(done.marks ? done.roots : []),
  ];
  const { edges, state, orphans } = narrow(
    new Map([...old, ...done.edges]),
    { ...before, wants, followed },
    installed,
    before,
  );
  for (const name of marked) markInstalled(environment, name, installed.includes(name));
  // Going back to a snapshot includes its workspace. This comes first, as the old records are what names these links.
  for (const link of done.only
    ? orphans.links.splice(0).filter((file) => linkDestination(file))
    : []) {
    remove(link);
    changes.push({ verb: 'removed', kind: 'link', name: link });
  }
  writeEdges(environment, edges, old);
  writeState(environment, state);
  for (const name of installed) markInstalled(environment, name, true);
  writeTargetSetup(environment, edges);
  reportOrphans(
    { ...orphans, targets: orphans.targets.filter((name) => old.has(name)) },
    environment,
    reporter,
  );
}
