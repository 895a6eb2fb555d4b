import { TueError } from '../../base/error.js';
import { reachable, reversed } from '../../base/graph.js';
import { didYouMean } from '../../base/suggest.js';
import type { Environment } from '../../environment/environment.js';
import { recordedEdges } from '../../environment/records/installed.js';
import type { Reporter } from '../../host/reporter.js';

export interface DependencyQuery {
  from?: string;
  to?: string;
  level?: number;
  rosOnly: boolean;
}

export interface DependencyGraph {
  roots: string[];
  edges: Map<string, string[]>;
  level: number;
}

export interface TreeLine {
  name: string;
  depth: number;
  /** Its dependencies stand above, and are left out here. */
  repeated?: boolean;
}

/** Diamonds make a full tree grow exponentially; past this size each target's dependencies are shown once. */
const LONGEST_FULL_TREE = 10_000;
const MOST_PATHS = 200;

/** The part of the recorded graph that a query is about. */
export function dependencyGraph(
  environment: Environment,
  { from, to, level = Infinity, rosOnly }: DependencyQuery,
): DependencyGraph {
  const recorded = recordedEdges(environment);
  for (const name of [from, to]) {
    if (name === undefined || recorded.has(name)) continue;
    throw new TueError('unknown-target', `'${name}' is not installed`, {
      hint:
        didYouMean(name, recorded.keys()) ??
        `To see what it would bring: tue-get install ${name} --dry-run`,
    });
  }
  const leadsThere = to === undefined ? undefined : reachable(reversed(recorded), [to]);
  const counts = (name: string): boolean =>
    (leadsThere?.has(name) ?? true) && (!rosOnly || name.startsWith('ros-'));
  const roots = from === undefined ? [...recorded.keys()].filter(counts) : [from];
  const depths = new Map(roots.map((root) => [root, 0]));
  const edges = new Map<string, string[]>();
  for (const [name, depth] of depths) {
    const dependencies =
      depth < level && name !== to ? (recorded.get(name) ?? []).filter(counts) : [];
    edges.set(name, dependencies);
    for (const dependency of dependencies) {
      if (!depths.has(dependency)) depths.set(dependency, depth + 1);
    }
  }
  return { roots, edges, level };
}

/** Depth first. `isRepeat` decides which targets are not entered; one that is on the current path never is. */
function* descend(
  { roots, edges, level }: DependencyGraph,
  isRepeat: (name: string) => boolean,
): Generator<TreeLine> {
  const stack = [{ name: '', rest: roots.values() }];
  const onPath = new Set<string>();
  for (let top = stack.at(-1); top; top = stack.at(-1)) {
    const { value: name } = top.rest.next();
    if (name === undefined) {
      onPath.delete(top.name);
      stack.pop();
      continue;
    }
    const depth = stack.length - 1;
    const dependencies = depth < level ? (edges.get(name) ?? []) : [];
    const repeated = dependencies.length > 0 && (onPath.has(name) || isRepeat(name));
    yield { name, depth, repeated };
    if (repeated || dependencies.length === 0) continue;
    onPath.add(name);
    stack.push({ name, rest: dependencies.values() });
  }
}

export function dependencyTree(graph: DependencyGraph, eachOnce: boolean): TreeLine[] {
  const full: TreeLine[] = [];
  if (!eachOnce) {
    for (const line of descend(graph, () => false)) if (full.push(line) > LONGEST_FULL_TREE) break;
  }
  if (!eachOnce && full.length <= LONGEST_FULL_TREE) return full;
  const entered = new Set<string>();
  // The graph is cut at the level already, and by each target's shortest way.
  const short = [
    ...descend({ ...graph, level: Infinity }, (name) => entered.has(name) || !entered.add(name)),
  ];
  return eachOnce ? [...new Map(short.map((line) => [line.name, line])).values()] : short;
}

export function pathsBetween(graph: DependencyGraph, to: string, reporter: Reporter): TreeLine[][] {
  const paths: TreeLine[][] = [];
  const current: TreeLine[] = [];
  let budget = 100 * LONGEST_FULL_TREE;
  for (const line of descend(graph, () => false)) {
    current.splice(line.depth, Infinity, line);
    if (line.name === to) paths.push([...current]);
    budget -= line.name === to ? 10 * current.length : 1;
    if (paths.length < MOST_PATHS && budget > 0) continue;
    reporter.info(`these are the first ${paths.length} paths; --json has the graph of them all`);
    break;
  }
  if (paths.length === 0) reporter.info(`no path leads to ${to}`);
  return paths;
}
