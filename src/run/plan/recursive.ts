// What a run knows of `--from-source --recursive` before it resolves. The resolver finds the rest.
import path from 'node:path';
import { TueError } from '../../base/error.js';
import { reachable, type Edges } from '../../base/graph.js';
import type { Environment } from '../../environment/environment.js';
import { installedTargets, recordedEdges } from '../../environment/records/installed.js';
import { recursionOf } from '../../environment/targets/ros-data.js';
import type { Catalog } from '../../resolver/catalog.js';
import type { RunRequest } from '../request.js';

/** A dependency cannot go back to its binary alone: the next update would undo that. */
function refuseCovered(targets: readonly string[], catalog: Catalog, edges: Edges): void {
  for (const root of catalog.ros.recursion.roots) {
    const under = reachable(edges, [root]);
    const target = targets.find((name) => under.has(name) && catalog.isLeftToData(name));
    if (target === undefined) continue;
    throw new TueError('environment', `${target} comes from source as a dependency of ${root}`, {
      hint: `Give it a recipe, or take all binaries: tue-get install --no-from-source ${root}`,
    });
  }
}

/** A binary is left out, so that the resolver reads it anew if a root leads to it. */
function coverRecorded(catalog: Catalog, edges: Edges): void {
  const { ros } = catalog;
  const isBinary = (target: string): boolean => {
    const name = catalog.isLeftToData(target) ? ros.packageOf(target)?.name : undefined;
    return name !== undefined && !ros.fromSource.has(name);
  };
  for (const target of reachable(edges, [...ros.recursion.roots])) {
    if (!isBinary(target)) ros.recursion.covered.add(target);
  }
}

/** A run on a part of the graph learns from the records which targets lie under a root. */
export function startRecursion(
  environment: Environment,
  catalog: Catalog,
  { command, fromSource, held, extendsHeld }: RunRequest,
  named: readonly string[],
): void {
  const { ros } = catalog;
  const { recursion } = ros;
  if (!recursion.stored) return;
  const edges = recordedEdges(environment);
  if (fromSource === false) refuseCovered(named, catalog, edges);
  recursion.omitsBinaries = recursion.roots.size > 0;
  const isWholeGraph = command === 'restore' || (command === 'update' && named.length === 0);
  if (!isWholeGraph) {
    recursion.surroundings = { installed: installedTargets(environment), edges };
    coverRecorded(catalog, edges);
  }
  // A sync takes from source exactly what its lock says.
  if (held && !extendsHeld) return;
  for (const name of recursion.inherited) {
    if (!recursion.covered.has(`ros-${name}`)) ros.disinherit(name);
  }
}

/** The workspace links of the packages that come from source only as dependencies. */
export function inheritedLinks(environment: Environment): string[] {
  const names = [...recursionOf(environment).inherited];
  return names.map((name) => path.join(environment.workspaceDir, 'src', name));
}
