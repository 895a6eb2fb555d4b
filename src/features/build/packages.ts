import { reachable, type Edges } from '../../base/graph.js';
import { exists } from '../../host/files.js';
import { conditionVariables } from '../../ros/distros.js';
import { findPackages } from '../../ros/find-packages.js';
import { packageGraph } from '../../ros/order.js';
import type { Build, Choice } from './tool.js';

export interface Packages {
  dirs: ReadonlyMap<string, string>;
  graph: Edges;
}

export function packagesOf({ places, host: { variables } }: Build): Packages {
  const found = findPackages(places.sources);
  return {
    dirs: new Map(
      found.flatMap(({ dir, manifest: { name } }) => (name ? [[name, dir] as const] : [])),
    ),
    graph: packageGraph(
      found,
      conditionVariables(variables, variables.TUE_ENV_ROS_DISTRO, variables.TUE_ENV_ROS_VERSION),
    ),
  };
}

/** What must be built before the chosen packages can be tested, if anything. */
export function unbuiltFor(build: Build, { packages, args }: Choice): Choice | undefined {
  const { places, overlay, tool } = build;
  if (!exists(places.build)) return { packages, upTo: true, args: [] };
  // Only colcon knows what its own selection comes to, and that may leave out a package that cannot be built.
  if (args.some((arg) => arg.startsWith('--packages-'))) return undefined;
  const { graph } = packagesOf(build);
  const members = overlay?.map(({ name }) => name);
  const needed = reachable(graph, packages.length > 0 ? packages : (members ?? [...graph.keys()]));
  const missing = [...needed].filter(
    (name) => members?.includes(name) !== false && !tool.hasBuilt(build, name),
  );
  if (missing.length === 0) return undefined;
  // catkin would build a named package even if the user's configuration skips it.
  return { packages: tool.program === 'catkin' ? packages : missing, upTo: true, args: [] };
}
