import type { Edges } from '../../../base/graph.js';
import { realPath } from '../../../host/files.js';
import { unlessFailing } from '../../../host/memo.js';
import { conditionVariables } from '../../../ros/distros.js';
import type { ConditionVariables } from '../../../ros/elements.js';
import { findPackages, type FoundPackage } from '../../../ros/find-packages.js';
import type { Build, Choice } from '../tool.js';

/** The workspace and the user's choice, as one build tool sees them. */
export interface Workspace {
  /** Each package's folder, with all links followed. */
  dirs: ReadonlyMap<string, string>;
  graph: Edges;
  /** What the same command would build without --changed. */
  chosen: ReadonlySet<string>;
  /** The user's arguments that can change a result. */
  args: readonly string[];
  /** The tool's configuration, including files that do not exist. */
  configFiles: readonly string[];
  /** The underlay that the configuration names. */
  extended?: string;
  /** Packages without content, each with the packages that the tool builds whenever it builds that one. */
  metapackages: Edges;
  /** The choice that builds these packages and no others. */
  only(names: readonly string[]): Choice;
}

/** Why --changed cannot leave out any package. */
export interface Doubt {
  doubt: string;
}

export function manifestVariables({ host: { variables } }: Build): ConditionVariables {
  return conditionVariables(variables, variables.TUE_ENV_ROS_DISTRO, variables.TUE_ENV_ROS_VERSION);
}

export function dirsOf(packages: readonly FoundPackage[]): Map<string, string> {
  return new Map(packages.map(({ dir, manifest }) => [manifest.name ?? '', realPath(dir) ?? dir]));
}

/** Undefined if a manifest is broken or two have one name. What to do then is the build tool's matter. */
export function rosPackagesOf({ places, overlay }: Build): FoundPackage[] | undefined {
  const tops = overlay?.map(({ dir }) => dir) ?? [places.sources];
  const packages = unlessFailing(() => tops.flatMap((top) => findPackages(top)));
  const names = new Set(packages?.flatMap(({ manifest }) => manifest.name || []));
  return names.size === packages?.length ? packages : undefined;
}
