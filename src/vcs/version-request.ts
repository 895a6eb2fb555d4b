/** The version that a checkout should be at. An empty request follows the current branch. */
export interface VersionRequest {
  version?: string;
  /** What an earlier run asked for. A checkout leaves it when the recipe drops the pin. */
  formerVersion?: string;
  /** For git: the first of these branches, tags or commits that exists wins over the version. */
  tryBranches?: readonly string[];
  /** For git: a branch that upstream has deleted is left, even with commits that were made here. */
  leavesDeletedBranch?: boolean;
  /** For git: a clone that is at the held commit stays on its branch, also if the recipe names another. */
  keepsBranch?: boolean;
  /** Set when `version` comes from a lock or a rollback. It has the recipe's own version. */
  held?: {
    version?: string;
    /** For git: the commit of each submodule, by its path. It wins over the recorded commit. */
    submodules?: Record<string, string>;
  };
}

export function holdAt(
  commit: string,
  recipeVersion?: string,
  submodules?: Record<string, string>,
): VersionRequest {
  return { version: commit, held: { version: recipeVersion, submodules } };
}

/** The version as the recipe names it, also while a lock holds the checkout at a revision. */
export function recipeVersionOf(request: VersionRequest): string | undefined {
  return request.held ? request.held.version : request.version;
}

/** Whether a version is a semver range, such as `^1.2`, and not a name. */
export function isRange(version: string): boolean {
  return /^[\^~<>=]|[\s*|]/.test(version);
}
