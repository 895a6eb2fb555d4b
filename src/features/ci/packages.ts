import path from 'node:path';
import { TueError } from '../../base/error.js';
import type { Edges } from '../../base/graph.js';
import type { ConditionVariables } from '../../ros/elements.js';
import { manifestIn, requirePackageDirs } from '../../ros/find-packages.js';
import { packageGraph } from '../../ros/order.js';
import { rosName } from '../../schema/values.js';
import type { Checkout } from './checkout.js';

/** The ROS packages of a checkout. */
export interface OwnPackages {
  /** Each package's folder, relative to the checkout. Empty for a package at the top. */
  folders: ReadonlyMap<string, string>;
  /** Each package's direct dependencies in the checkout. */
  graph: Edges;
}

export function packagesIn({ root, files }: Checkout, variables: ConditionVariables): OwnPackages {
  const known = new Set(files);
  const isSource = (dir: string): boolean => known.has(path.relative(root, `${dir}/package.xml`));
  const dirs = requirePackageDirs(root).filter(isSource);
  if (dirs.length === 0) {
    throw new TueError('manifest', `git ignores every ROS package in ${root}`);
  }
  const found = dirs.map((dir) => ({ dir, manifest: manifestIn(dir) }));
  const folders = new Map<string, string>();
  for (const { dir, manifest } of found) {
    const origin = { file: path.join(dir, 'package.xml') };
    const { data: name } = rosName.safeParse(manifest.name);
    if (name === undefined) {
      throw new TueError('manifest', 'the package has no valid <name>', { origin });
    }
    const rival = folders.get(name);
    if (rival !== undefined) {
      const message = `the package '${name}' is in ${rival} too`;
      const hint = 'Rename one of them, or put a COLCON_IGNORE file beside it.';
      throw new TueError('manifest', message, { origin, hint });
    }
    folders.set(name, path.relative(root, dir));
  }
  return { folders, graph: packageGraph(found, variables) };
}
