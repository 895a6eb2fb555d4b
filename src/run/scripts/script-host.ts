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
  /** Does what the items ask, and returns when all that is immediate has happened. */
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
  /** As the script has it now; some change it to speak for another target. */
  currentTarget: string;
  targetDir: string;
  packageDir?: string;
}

/** Nothing means success. */
export type Answer = { status?: number; print?: string } | void;
export type Handler = (call: Call, run: ScriptHost) => Promise<Answer> | Answer;
