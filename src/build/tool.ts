import type { Environment } from '../environment/environment.js';
import type { Host } from '../host/process.js';
import type { BuildProfile } from '../schema/profile.js';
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
  test(build: Build, choice: Choice): Command[];
  testResult(build: Build, args: readonly string[]): Command[];
}

/** The profile as CMake's arguments. Flags add to those in the variables, which CMake would otherwise drop. */
export function cmakeArgsOf({ profile, host: { variables } }: Build): string[] {
  const flags = (names: string[], inherited: string | undefined, own: readonly string[] = []): string[] =>
    own.length > 0 ? names.map((name) => `-DCMAKE_${name}_FLAGS=${[inherited, ...own].filter(Boolean).join(' ')}`) : [];
  const args = [
    ...(profile['build-type'] ? [`-DCMAKE_BUILD_TYPE=${profile['build-type']}`] : []),
    ...flags(['C'], variables.CFLAGS, profile['compile-flags']),
    ...flags(['CXX'], variables.CXXFLAGS, profile['compile-flags']),
    ...flags(['EXE_LINKER', 'SHARED_LINKER', 'MODULE_LINKER'], variables.LDFLAGS, profile['link-flags']),
    ...(profile['cmake-args'] ?? []),
  ];
  return args.length > 0 ? ['--no-warn-unused-cli', ...args] : [];
}

export function hasOption(args: readonly string[], ...names: string[]): boolean {
  return args.some((arg) =>
    names.some((name) => arg === name || arg.startsWith(name.startsWith('--') ? `${name}=` : name)),
  );
}
