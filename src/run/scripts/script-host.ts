import type { Origin } from '../../base/error.js';
import type { RunContext } from '../../installers/run-context.js';
import type { Resolver } from '../../resolver/resolver.js';
import type { RecipeStep, Visit } from '../../resolver/step.js';

/** The run, as a script's calls see it. */
export interface ScriptHost {
  readonly resolver: Resolver;
  readonly context: RunContext;
  /** Each target's package in the workspace, once its ROS source entry has run. */
  readonly packageDirs: ReadonlyMap<string, string>;
  /** Adds the steps to the run, and returns when the immediate steps are done. */
  serve(steps: readonly RecipeStep[], caller: Visit): Promise<void>;
}

/** One `tue-install-*` call. */
export interface Call {
  /** Without `tue-install-`. */
  name: string;
  args: string[];
  /** The script's working folder. */
  cwd: string;
  origin: Origin;
  visit: Visit;
  /** The script's TUE_INSTALL_CURRENT_TARGET. Some scripts change it to act for another target. */
  currentTarget: string;
  targetDir: string;
  packageDir?: string;
}

/** The call's exit status and a line for its stdout. No answer means success. */
export type Answer = { status?: number; print?: string } | void;
export type Handler = (call: Call, run: ScriptHost) => Promise<Answer> | Answer;
