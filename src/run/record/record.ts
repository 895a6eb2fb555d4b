import type { Edges } from '../../base/graph.js';
import { someOf } from '../../base/text.js';
import type { Environment } from '../../environment/environment.js';
import {
  installedTargets,
  markInstalled,
  recordedEdges,
  writeEdges,
} from '../../environment/records/installed.js';
import { readState, writeState } from '../../environment/records/state.js';
import { writeTargetSetup } from '../../environment/records/target-setup.js';
import { linkDestination, remove } from '../../host/files.js';
import type { Reporter } from '../../host/reporter.js';
import type { RunContext } from '../../installers/run-context.js';
import { conflictsIn } from '../../resolver/pins.js';
import { stepsOf, type Plan } from '../../resolver/plan.js';
import type { InstallStep } from '../../resolver/step.js';
import type { State } from '../../schema/state.js';
import type { Applier } from '../apply/applier.js';
import { keepSourceChoices } from '../plan/from-source.js';
import { inheritedLinks } from '../plan/recursive.js';
import { reportWarning } from '../plan/preflight.js';
import type { Resolved } from '../plan/resolve.js';
import type { RunRequest } from '../request.js';
import { narrow, orphansBetween, reportOrphans, type Orphans, type Records } from './orphans.js';
import { requirementsOf, withEarlierCalls } from './recorded-requirements.js';

/** The part of a run that succeeded. */
interface Success {
  command: RunRequest['command'];
  /** The plan as it turned out. */
  plan: Plan;
  roots: string[];
  edges: Edges;
  stepsByTarget: ReadonlyMap<string, readonly InstallStep[]>;
  /** The kinds of `package.xml` dependency that the run followed. */
  followed: string[];
}

function reportDroppedDependencies(old: Edges, edges: Edges, reporter: Reporter): void {
  for (const [target, dependencies] of edges) {
    const current = new Set(dependencies);
    const dropped = [...(old.get(target) ?? [])].filter((name) => !current.has(name));
    if (dropped.length > 0) reporter.info(`no longer depends on ${someOf(dropped)}`, target);
  }
}

function stateAfter(before: State, success: Success, environment: Environment): State {
  const scripts = stepsOf(success.plan, 'script');
  const scriptFiles = new Map(scripts.map(({ visit, name }) => [visit.target, name]));
  const byTarget = new Map(Object.entries(before.wants));
  for (const target of success.edges.keys()) {
    const asked = requirementsOf(success.stepsByTarget.get(target) ?? [], environment);
    const script = scriptFiles.get(target);
    const earlier = byTarget.get(target) ?? [];
    byTarget.set(target, script === undefined ? asked : withEarlierCalls(asked, earlier, script));
  }
  const followed = Object.fromEntries(success.roots.map((root) => [root, success.followed]));
  return {
    ...before,
    wants: Object.fromEntries(byTarget),
    followed: { ...before.followed, ...followed },
  };
}

/** The targets that count as asked for by the user after the run. */
function installedAfter(before: readonly string[], { command, plan, roots }: Success): string[] {
  if (command === 'update') return [...before];
  if (command === 'install') return [...before, ...roots];
  return [...before.filter((name) => plan.roots.includes(name)), ...roots];
}

function removeLinks(links: readonly string[], { changes }: RunContext): void {
  for (const link of links.filter((file) => linkDestination(file))) {
    remove(link);
    changes.push({ verb: 'removed', kind: 'link', name: link });
  }
}

/** Marks a target as installed only after its other records are written, in case of a kill. */
function writeRecords(
  environment: Environment,
  before: Records,
  success: Success,
  context: RunContext,
): Orphans {
  const marked = installedTargets(environment);
  const installed = installedAfter(marked, success);
  const edges = new Map([...before.edges, ...success.edges]);
  const after = narrow({ edges, state: stateAfter(before.state, success, environment) }, installed);
  const orphans = orphansBetween(before, after);

  for (const name of marked) markInstalled(environment, name, installed.includes(name));
  if (success.command === 'restore') {
    // A sync restores the workspace too. Do that first: only the old records name these links.
    removeLinks(orphans.links, context);
    orphans.links = [];
  }
  writeEdges(environment, after.edges, before.edges);
  writeState(environment, after.state);
  for (const name of installed) markInstalled(environment, name, true);
  writeTargetSetup(environment, after.edges);
  return orphans;
}

/** Records the targets that succeeded. Returns the plan as it turned out. */
export function recordRun(
  { environment, context, resolver, plan: { roots } }: Resolved,
  applier: Applier,
  { command, fromSource, reportsOrphansItself }: RunRequest,
): { plan: Plan; succeeded: string[] } {
  const plan = applier.outcome(roots);
  const before = { edges: recordedEdges(environment), state: readState(environment) };
  // Scripts may have asked for other versions than the recipes. The reporter skips repeats.
  for (const step of conflictsIn(plan, before.state.wants)) {
    if (step.kind === 'warning') reportWarning(step, context.host, resolver);
  }
  const broken = applier.brokenTargets();
  const success: Success = {
    command,
    plan,
    roots: roots.filter((root) => !broken.has(root)),
    edges: new Map([...plan.edges].filter(([name]) => !broken.has(name))),
    stepsByTarget: applier.stepsByTarget,
    followed: [...resolver.context.dependencyKinds],
  };
  const undone = fromSource === false ? inheritedLinks(environment) : [];
  keepSourceChoices(environment, resolver.context.catalog, success.edges.keys(), context);
  reportDroppedDependencies(before.edges, success.edges, context.host.reporter);
  const orphans = writeRecords(environment, before, success, context);
  // These links would hide the binaries that have taken their place.
  removeLinks(
    orphans.links.filter((link) => undone.includes(link)),
    context,
  );
  orphans.links = orphans.links.filter((link) => !undone.includes(link));
  if (!reportsOrphansItself) reportOrphans(orphans, environment, context.host.reporter);
  return { plan, succeeded: success.roots };
}
