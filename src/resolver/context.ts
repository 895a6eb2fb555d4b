import type { DependencyKind } from '../schema/manifest.js';
import type { Platform } from '../schema/recipe.js';
import type { Fetcher } from '../vcs/source.js';
import type { VersionRequest } from '../vcs/version-request.js';
import type { Catalog } from './catalog.js';
import type { KindRules } from './kind-rules.js';
import type { RecipeMemo } from './recipe-memo.js';

/** All that decides what a recipe means. */
export interface ResolveContext {
  kinds: KindRules;
  catalog: Catalog;
  memo?: RecipeMemo;
  platform: Platform;
  reposDir: string;
  workspaceDir: string;
  /** Absent outside a project. */
  projectDir?: string;
  /** The process's variables, with the environment's settings. */
  variables: Record<string, string | undefined>;
  dependencyKinds: ReadonlySet<DependencyKind>;
  tryBranches: readonly string[];
  /** Whether one of the environment's underlays has built a package. */
  isInUnderlay?: (name: string) => boolean;
  /** Whether the clone at a path has to stay exactly as it is. */
  isSpared?: (clone: string) => boolean;
  /** The commit that a lock or an earlier run has for the clone at a path. */
  heldCommit?: (clone: string) => string | undefined;
  /** The commits that it has for that clone's submodules. */
  heldSubmodules?: (clone: string) => Record<string, string> | undefined;
  /** Hears of each system package as soon as a recipe names it, long before the plan is made. */
  onSystemPackage?: (name: string) => void;
  /** Searches a fetched repository for the folder of a package. */
  findFolder?: (
    name: string,
    fetcher: Fetcher,
    request: VersionRequest,
  ) => Promise<string | undefined>;
  /** Whether the plan is for an isolated environment. */
  isIsolated?: boolean;
}
