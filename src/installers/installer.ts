import type { InstallKind, InstallStep } from '../resolver/step.js';
import type { RunContext } from './run-context.js';
import type { Rejection } from './rejection.js';

export type StepFor<Kind extends InstallKind> = InstallStep & { kind: Kind };

export type { Rejection };

/** What a lock and a purge need of a package manager. A name is as a recipe has it, an identity as the manager lists it. */
export interface Inventory {
  identities(name: string): string[];
  /** By identity, for those that are installed. */
  versions(
    names: readonly string[],
    context: RunContext,
    withDependencies?: boolean,
  ): Promise<Map<string, string>>;
  /** The name that asks for exactly the given version. */
  pinned(name: string, versions: ReadonlyMap<string, string>): string;
  /** Those that cannot go without harm to other packages, and those packages. */
  dependants?(identities: readonly string[], context: RunContext): Promise<Map<string, string[]>>;
  uninstall(identities: readonly string[], context: RunContext): Promise<void>;
}

/** Puts one kind of thing on the machine. Steps arrive without duplicates. */
export interface Installer<Kind extends InstallKind = InstallKind> {
  /** For counts: one, and many. */
  readonly noun: readonly [one: string, many: string];
  /** Whether its batches are worth a line of progress, and count as changes just by being installed. */
  readonly isPackageManager: boolean;
  /** Whether its work can give apt another archive. */
  readonly addsArchives?: boolean;
  readonly inventory?: Inventory;
  /** The steps whose work is not there yet. Changes nothing, and needs no privileges. */
  missing(steps: StepFor<Kind>[], context: RunContext): Promise<StepFor<Kind>[]>;
  /**
   * One transaction. Where single steps are to blame they are returned, and the rest may not have been installed;
   * any other failure is thrown.
   */
  install(steps: StepFor<Kind>[], context: RunContext): Promise<Rejection[]>;
  /** After an installation that reported success: the steps that are known not to be done. By default, `missing`. */
  undone?(steps: StepFor<Kind>[], context: RunContext): Promise<StepFor<Kind>[]>;
}
