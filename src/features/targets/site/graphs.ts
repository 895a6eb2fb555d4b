import { reversed } from '../../../base/graph.js';
import { sortedUnique } from '../../../base/text.js';
import type { Catalogue } from './catalogue.js';
import { pageUrl } from './markup.js';
import type { Graph } from './picture.js';
import type { Workspace } from './workspace.js';

/** All that a page is made from. The URLs of both graphs start one folder below the site's top. */
export interface Site {
  catalogue: Catalogue;
  workspace?: Workspace;
  targetGraph: Graph;
  packageGraph: Graph;
}

function graphOf(edges: [string, string[]][], urlOf: Graph['urlOf']): Graph {
  const dependencies = new Map(edges.map(([name, needs]) => [name, sortedUnique(needs)]));
  return { dependencies, dependants: reversed(dependencies), urlOf };
}

export function withGraphs(catalogue: Catalogue, workspace?: Workspace): Site {
  const recipes = new Map(catalogue.targets.map(({ name, dependsOn }) => [name, dependsOn]));
  const installed = workspace?.installed ?? new Map<string, string[]>();
  const targetUrl = (name: string): string | undefined =>
    recipes.has(name) ? pageUrl(name, '../targets') : undefined;
  const packages = workspace?.packages ?? [];
  const pages = new Map(packages.map(({ name, page }) => [name, `../${page}`]));
  return {
    catalogue,
    workspace,
    // What an install has recorded replaces what the recipe says over all platforms.
    targetGraph: graphOf([...recipes, ...installed], targetUrl),
    packageGraph: graphOf(
      packages.map(({ name, dependencies }) => [name, dependencies.map((one) => one.name)]),
      (name) => pages.get(name) ?? targetUrl(`ros-${name}`) ?? targetUrl(name),
    ),
  };
}
