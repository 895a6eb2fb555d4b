import { TueError } from '../base/error.js';
import { append, dependenciesFirst, reachable, type Edges } from '../base/graph.js';
import { formatChain, sortedUnique } from '../base/text.js';
import { namedBy, type ConditionVariables } from './elements.js';
import type { Manifest } from './manifest.js';

type Packages = readonly { manifest: Manifest }[];

const TO_BUILD = ['depend', 'build_depend', 'buildtool_depend', 'test_depend'];
const TO_USE = ['depend', 'build_export_depend', 'exec_depend', 'run_depend'];
const ALL = [...TO_BUILD, ...TO_USE, 'buildtool_export_depend'];

function graphOf(
  packages: Packages,
  tags: readonly string[],
  variables: ConditionVariables,
): Map<string, string[]> {
  const byName = new Map(
    packages.flatMap(({ manifest }) => (manifest.name ? [[manifest.name, manifest] as const] : [])),
  );
  const members = new Map<string, string[]>();
  for (const [name, manifest] of byName) {
    for (const group of namedBy(manifest, ['member_of_group'], variables)) {
      append(members, group, name);
    }
  }
  return new Map(
    [...byName].map(([name, manifest]) => {
      const grouped = namedBy(manifest, ['group_depend'], variables).flatMap(
        (group) => members.get(group) ?? [],
      );
      const needed = [...namedBy(manifest, tags, variables), ...grouped];
      return [name, sortedUnique(needed.filter((other) => byName.has(other)))];
    }),
  );
}

/** Each package's direct dependencies among the given ones, of every kind that colcon orders by: all but `doc_depend`. */
export function packageGraph(
  packages: Packages,
  variables: ConditionVariables,
): Map<string, string[]> {
  return graphOf(packages, ALL, variables);
}

/** What catkin builds before each package: its build dependencies, and all that those need when they are used. */
export function buildConstraints(
  packages: Packages,
  variables: ConditionVariables,
): Map<string, string[]> {
  const toUse = graphOf(packages, TO_USE, variables);
  return new Map(
    [...graphOf(packages, TO_BUILD, variables)].map(([name, direct]) => [
      name,
      [...reachable(toUse, direct)],
    ]),
  );
}

/** The shortest way from one name to another, with both ends. */
function route(edges: Edges, from: string, to: string): string[] {
  const routes = new Map([[from, [from]]]);
  for (const [name, way] of routes) {
    if (name === to) return way;
    for (const next of edges.get(name) ?? []) {
      if (!routes.has(next)) routes.set(next, [...way, next]);
    }
  }
  return [];
}

/** In a depth-first order, only an edge on a cycle can point forwards. `direct` spells out the steps between. */
function cycleIn(edges: Edges, order: readonly string[], direct: Edges): string[] | undefined {
  const done = new Set<string>();
  for (const name of order) {
    const late = [...(edges.get(name) ?? [])].find((other) => !done.has(other));
    if (late === name) {
      const ways = [...(direct.get(name) ?? [])].map((next) => route(direct, next, name));
      return [name, ...(ways.find((way) => way.length > 0) ?? [])];
    }
    if (late !== undefined) {
      return [...route(direct, late, name), ...route(direct, name, late).slice(1)];
    }
    done.add(name);
  }
  return undefined;
}

/**
 * The names, each after its dependencies. A cycle that only closes at run time stops colcon but not catkin, so it is
 * returned beside an order that catkin can build. Any other cycle is an error.
 */
export function packageOrder(
  packages: Packages,
  variables: ConditionVariables,
): { order: string[]; cycle?: string[] } {
  const graph = packageGraph(packages, variables);
  const preferred = dependenciesFirst(graph, sortedUnique(graph.keys()));
  const cycle = cycleIn(graph, preferred, graph);
  if (!cycle) return { order: preferred };
  const constraints = buildConstraints(packages, variables);
  const order = dependenciesFirst(constraints, preferred);
  const fatal = cycleIn(constraints, order, graph);
  if (!fatal) return { order, cycle };
  throw new TueError(
    'manifest',
    `the packages depend on each other in a cycle: ${formatChain(fatal)}`,
    {
      hint: 'Take one of these dependencies out of its package.xml.',
    },
  );
}
