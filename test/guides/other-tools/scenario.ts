import type { World } from '../../support/world.js';

/** One command of the page. The scripts share one bash, with `errexit` and the shell hook. */
export interface Step {
  before?: string;
  /** As the page has it. */
  run: string;
  /** What the command's outputs must match. */
  prints?: RegExp;
  /** A script that fails unless the command had its effect. `$OUT` is the file with its outputs. */
  after?: string;
}

/** Steps that follow each other in one world. */
export interface Scenario {
  name: string;
  /** Every other scenario runs in a network namespace with no way out. */
  needsDebianArchive?: boolean;
  /** Where each step starts, from the home folder. */
  folder?: string;
  prepare(world: World): Promise<unknown>;
  steps: Step[];
}
