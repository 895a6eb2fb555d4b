import type { InstallKind, InstallStep } from '../resolver/step.js';
import type { LockedByIdentity } from './locked-set.js';
import type { Rejection } from './rejection.js';
import type { RunContext } from './run-context.js';

export type StepFor<Kind extends InstallKind> = InstallStep & { kind: Kind };

export type { Rejection };

/** Puts one kind of thing on the machine. Steps arrive without duplicates. */
export interface Installer<Kind extends InstallKind = InstallKind> {
  /**
   * If true, the run shows the progress of each batch, checks its result, and notes its changes.
   * If false, the installer does all that by itself.
   */
  readonly isPackageManager: boolean;
  /** Whether a step can give apt another archive. */
  readonly addsArchives?: boolean;
  /** The steps that are not done yet. Changes nothing, and needs no privileges. */
  missing(steps: StepFor<Kind>[], context: RunContext): Promise<StepFor<Kind>[]>;
  /**
   * Installs one batch. Returns the steps that are to blame for a failure; the other steps may
   * then not be installed either. Throws a failure that no single step is to blame for.
   */
  install(steps: StepFor<Kind>[], context: RunContext): Promise<Rejection[]>;
  /** The steps that are not done although `install` reported success. By default, `missing`. */
  undone?(steps: StepFor<Kind>[], context: RunContext): Promise<StepFor<Kind>[]>;
}

/**
 * What a lock and a purge need of a package manager.
 * A name is what a recipe says, such as `numpy>=1.20`. An identity is what the package manager
 * lists, such as `numpy`.
 */
export interface Inventory {
  /** Whether environments with different venvs each have their own packages. */
  readonly livesInVenv?: boolean;
  identities(name: string): string[];
  /** Whether a name is a pattern that asks for this package. */
  isInPattern?(name: string, identity: string): boolean;
  /** The installed versions, by identity. */
  versions(names: readonly string[], context: RunContext): Promise<Map<string, string>>;
  /**
   * The named packages and all that they brought along, as they are installed. Uses no network.
   * Where the names leave a choice, the packages of `earlier` win.
   * `system` has the system packages of the same lock: a dependency that they provide is left out.
   * Without this, a lock holds only the named packages.
   */
  withDependencies?(
    names: readonly string[],
    context: RunContext,
    earlier: LockedByIdentity,
    system?: LockedByIdentity,
  ): Promise<LockedByIdentity>;
  /** The packages of `earlier` that the names would bring along, and that are not installed. Uses no network. */
  absentDependencies?(
    names: readonly string[],
    context: RunContext,
    earlier: LockedByIdentity,
  ): Promise<string[]>;
  /**
   * Returns the packages with the file and the checksum of each. May use the network.
   * A package whose file cannot be found is returned as it is, with a warning.
   */
  withChecksums?(
    packages: LockedByIdentity,
    names: readonly string[],
    context: RunContext,
  ): Promise<LockedByIdentity>;
  /**
   * Puts into `folder` what a bare machine of this platform needs to install the packages without
   * a network; see `LockedSet.folders`. Throws if a file with a checksum differs or cannot be had.
   * Returns the identities that have no checksum and no file. It has warned of those.
   */
  download?(
    packages: LockedByIdentity,
    names: readonly string[],
    folder: string,
    context: RunContext,
  ): Promise<string[]>;
  /**
   * The newest version that each package may have, which is the installed version if none is newer.
   * It keeps to the ranges and options in `context.requirements`, but not to what other packages need.
   * Uses the network, and changes nothing. A package that it could not ask about is left out, with a warning.
   */
  newest?(identities: readonly string[], context: RunContext): Promise<Map<string, string>>;
  /** The name that asks for exactly the locked version. */
  pinned(name: string, versions: ReadonlyMap<string, string>): string;
  /** For each package whose removal would break other packages: those other packages. */
  dependants?(identities: readonly string[], context: RunContext): Promise<Map<string, string[]>>;
  uninstall(identities: readonly string[], context: RunContext): Promise<void>;
}
