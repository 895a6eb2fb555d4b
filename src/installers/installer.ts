import type { TueError } from '../base/error.js';
import type { WorkKind, WorkStep } from '../resolver/step.js';
import type { Machine } from './machine.js';

export type StepFor<Kind extends WorkKind> = WorkStep & { kind: Kind };

/** A step that an installer turned down, and why. */
export interface Rejection {
  name: string;
  error: TueError;
}

/** Puts one kind of thing on the machine. Steps arrive without duplicates. */
export interface Installer<Kind extends WorkKind = WorkKind> {
  /** For counts: one, and many. */
  readonly noun: readonly [one: string, many: string];
  /** Whether its batches are worth a line of progress, and count as changes just by being installed. */
  readonly isPackageManager: boolean;
  /** The steps whose work is not there yet. Changes nothing, and needs no privileges. */
  missing(steps: StepFor<Kind>[], machine: Machine): Promise<StepFor<Kind>[]>;
  /**
   * One transaction. Where single steps are to blame they are returned, and the rest may not have been installed;
   * any other failure is thrown.
   */
  install(steps: StepFor<Kind>[], machine: Machine): Promise<Rejection[]>;
}
