import type { TueError } from '../base/error.js';
import type { Environment } from '../environment/environment.js';
import type { RefreshOptions } from '../environment/targets/refresh.js';
import type { Change } from '../installers/run-context.js';
import type { Catalog } from '../resolver/catalog.js';
import type { LocalPackages } from '../resolver/local-packages.js';
import type { Plan } from '../resolver/plan.js';
import type { Entry } from '../schema/entries.js';
import type { ProjectFile } from '../schema/project.js';
import type { Platform } from '../schema/recipe.js';
import type { Snapshot } from '../schema/snapshot.js';
import type { LockedPackages } from './apply/locked-packages.js';
import type { ResolveOptions } from './context.js';

/** What an install, an update, a sync or a rollback is asked to do. */
export interface RunRequest extends ResolveOptions {
  /** After `restore`, the named targets are the only installed targets. */
  command: 'install' | 'update' | 'restore';
  patterns: readonly string[];
  /** Folders with ROS packages. Their dependencies are installed as if each had been named. */
  depsOf?: readonly string[];
  /**
   * Whether the named packages come from source from now on; with 'recursive', their dependencies too.
   * Absent keeps the earlier choice.
   */
  fromSource?: boolean | 'recursive';
  /** Packages that come from these folders, whatever their recipes say. */
  localPackages?: LocalPackages;
  /** Whether an existing clone outside the environment's folder stays exactly as it is. */
  sparesOtherClones?: boolean;
  jobs: number;
  keepGoing: boolean;
  /** Whether apt and pip may remove or break what is installed. */
  allowBreaking?: boolean;
  /** The commits to go to, instead of the newest. */
  held?: Snapshot;
  /** Whether the run may need more than `held` has. */
  extendsHeld?: boolean;
  /** Whether the caller says what is no longer needed, instead of the run. */
  reportsOrphansItself?: boolean;
  /** A project's file as it will be after the run. All that it lists is asked for, beside `patterns`. */
  project?: ProjectFile;
  /** In a project: do only these entries, and record nothing. */
  onlyEntries?: Entry[];
  onUnserved?: RefreshOptions['onUnserved'];
  locked?: LockedPackages;
  /** Read these targets as they are, instead of pulling the environment's targets. */
  catalog?: Catalog;
}

export interface RunResult {
  environment: Environment;
  platform: Platform;
  plan: Plan;
  /** For a preview on this machine: the keys of the steps that are not done yet. */
  pending?: ReadonlySet<string>;
  /** The requested targets that are now installed. */
  succeeded: string[];
  /** What the user has named, where the run has more roots than that. */
  named?: string[];
  /** The targets that are installed after the run, and were not before. */
  added?: string[];
  /** The installed targets that a sync or a rollback removes, or in a preview would remove. */
  dropped: string[];
  changes: readonly Change[];
  errors: TueError[];
}
