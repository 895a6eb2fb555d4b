import type { Environment } from '../../environment/environment.js';
import type { Host } from '../../host/process.js';
import type { BuildProfile } from '../../schema/profile.js';
import type { Capacity } from './jobs.js';
import type { Places } from './places.js';

export type Command = readonly string[];

/** One way to build one workspace. */
export interface Build {
  environment: Environment;
  /** With the variables that the build gets. */
  host: Host;
  tool: BuildTool;
  places: Places;
  profile: BuildProfile;
  /** Real files in the install folder, instead of links to the sources. */
  copies: boolean;
  /** All packages in one prefix. */
  merged: boolean;
  capacity: Capacity;
  /** Set when the user has named the number of compilers, and `capacity` is not the machine's. */
  hasJobsFlag?: boolean;
  /** Set when a catkin profile of the user's own takes the place of a build profile. */
  isUserProfile?: boolean;
  /** With an overlay: the only packages that count. */
  overlay?: { name: string; dir: string }[];
}

/** What the user has picked. */
export interface Choice {
  /** None means all. */
  packages: readonly string[];
  /** With what they depend on. */
  upTo: boolean;
  /** For the tool itself. */
  args: readonly string[];
}

/** Says which commands do a job; it runs none. */
export interface BuildTool {
  program: string;
  /** The target that installs it. */
  target: string;
  build(build: Build, choice: Choice): Command[];
  /** For a tool that has status 2 for more than wrong arguments: this changes once it has accepted them. */
  lastRun?(build: Build): string | undefined;
  /** Called when one of the tool's commands has succeeded. */
  noteSuccess?(build: Build, command: Command): void;
  hasBuilt(build: Build, name: string): boolean;
  /** Files that every build of the package writes again. A successful build has written the first. */
  buildMarks(build: Build, name: string): [string, ...string[]];
  /** For a tool that notes how each package's last build ended. */
  hasSucceeded?(build: Build, name: string): boolean;
  test(build: Build, choice: Choice): Command[];
  testResult(build: Build, args: readonly string[]): Command[];
}

export function hasOption(args: readonly string[], ...names: string[]): boolean {
  return args.some((arg) =>
    names.some((name) => arg === name || arg.startsWith(name.startsWith('--') ? `${name}=` : name)),
  );
}
