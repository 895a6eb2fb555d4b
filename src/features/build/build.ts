import path from 'node:path';
import { TueError } from '../../base/error.js';
import { shellQuote } from '../../base/text.js';
import type { Environment } from '../../environment/environment.js';
import { projectOf } from '../../environment/project.js';
import { exists, makeDirectory } from '../../host/files.js';
import { Host } from '../../host/process.js';
import type { Reporter } from '../../host/reporter.js';
import { refuseSudoOnUserFolders } from '../../host/user.js';
import type { BuildProfile } from '../../schema/profile.js';
import { colcon } from './colcon.js';
import { capacity } from './jobs.js';
import { DEFAULT_PROFILE, placesOf, type Places } from './places.js';
import type { Build, BuildTool, Choice, Command } from './tool.js';
import { buildVariables } from './variables.js';

export interface BuildOptions {
  profile?: string;
  /** At most this many compilers, whatever the machine could bear. */
  jobs?: number;
  'dry-run'?: boolean;
  /** Set by a command that can build for another machine, and so takes a board's profile. */
  canCross?: boolean;
}

async function linkProjectPackages(environment: Environment): Promise<void> {
  const project = projectOf(environment);
  if (!project) return;
  const { readProject } = await import('../../environment/project-file.js');
  const { linkOwnPackages } = await import('../../environment/project-workspace.js');
  linkOwnPackages(environment, readProject(project));
}

/** The usual build reads no YAML and no JSON, so it does not load their parsers. */
async function profileOf(environment: Environment, name: string): Promise<BuildProfile> {
  const { metaDir, targetsDir } = environment;
  const isUsual =
    name === DEFAULT_PROFILE &&
    !exists(path.join(targetsDir, '.profiles')) &&
    !exists(path.join(metaDir, 'layers'));
  return isUsual ? {} : (await import('./profiles.js')).loadProfile(environment, name);
}

async function overlayOf(environment: Environment): Promise<Build['overlay']> {
  const overlay = exists(environment.overlayFile)
    ? (await import('./overlay-file.js')).readOverlay(environment)
    : undefined;
  return overlay?.packages.map(({ name, dir }) => ({
    name,
    dir: path.join(environment.workspaceDir, 'src', dir),
  }));
}

interface Setup {
  tool: BuildTool;
  profile: BuildProfile;
  places: Places;
  isUserProfile?: boolean;
}

async function colconSetup(environment: Environment, name = DEFAULT_PROFILE): Promise<Setup> {
  const profile = await profileOf(environment, name);
  return { tool: colcon, profile, places: placesOf(environment, name) };
}

/** Without a name, catkin's active profile counts. The user's catkin profile hides a build profile of its name. */
async function catkinSetup(environment: Environment, given?: string): Promise<Setup> {
  const { catkin } = await import('./catkin.js');
  const { activeProfile, catkinPlacesOf, ownershipOf } = await import('./catkin-config.js');
  const name = given ?? activeProfile(environment);
  const isUserProfile = name !== DEFAULT_PROFILE && ownershipOf(environment, name) === 'user';
  const profile = await profileOf(environment, isUserProfile ? DEFAULT_PROFILE : name);
  return { tool: catkin, profile, places: catkinPlacesOf(environment, name), isUserProfile };
}

/** For a build in folders of our own, which catkin cannot make with the user's profile. */
export function warnOfUnusedProfile({ isUserProfile, places, host }: Build): void {
  if (!isUserProfile) return;
  host.reporter.warn(`the settings of your catkin profile '${places.name}' do not apply here`);
}

export async function openBuild(
  environment: Environment,
  { profile: name, jobs, 'dry-run': isDryRun, canCross }: BuildOptions,
  reporter: Reporter,
): Promise<Build> {
  if (!isDryRun) await linkProjectPackages(environment);
  const host = new Host(reporter);
  const variables = await buildVariables(environment, host);
  host.variables = variables;
  const { TUE_ENV_ROS_VERSION: version, CI_INSTALL } = variables;
  if (version !== '1' && version !== '2') {
    const message = 'the environment has no ROS distro, so its build tool is unknown';
    throw new TueError('environment', message, {
      hint: 'Set it, for example: tue-env config set TUE_ENV_ROS_DISTRO jazzy',
    });
  }
  const setup = await (version === '1' ? catkinSetup : colconSetup)(environment, name);
  if (setup.profile.arch && !canCross) {
    throw new TueError('usage', `the profile '${setup.places.name}' is for a cross build`, {
      hint: "Only 'tue make' and 'tue make deb' take it.",
    });
  }
  if (setup.isUserProfile) reporter.info(`using your own catkin profile '${setup.places.name}'`);
  const cache = host.which('ccache')
    ? { CMAKE_C_COMPILER_LAUNCHER: 'ccache', CMAKE_CXX_COMPILER_LAUNCHER: 'ccache' }
    : {};
  host.variables = {
    CMAKE_EXPORT_COMPILE_COMMANDS: 'ON',
    ...cache,
    ...variables,
    ...setup.profile.variables,
  };
  // The command line wins over the variable.
  const { MAKEFLAGS } = host.variables;
  if (jobs !== undefined && MAKEFLAGS) {
    host.variables.MAKEFLAGS = MAKEFLAGS.replace(/(^|\s)(-j|--jobs=?) *\d*(?!\S)/g, '');
  }
  const isRelease = CI_INSTALL === 'true' && version === '2';
  return {
    environment,
    host,
    ...setup,
    copies: isRelease,
    merged: !isRelease,
    capacity: jobs === undefined ? capacity() : { cores: jobs, byMemory: jobs },
    hasJobsFlag: jobs !== undefined,
    overlay: await overlayOf(environment),
  };
}

export function requirePrograms({ host, tool, profile }: Build): void {
  if (!host.which(tool.program)) {
    throw new TueError('command', `${tool.program} is not installed`, {
      hint: `Install it with 'tue-get install ${tool.target}'.`,
    });
  }
  requireNeeds(host, profile);
}

export function requireNeeds(host: Host, profile: BuildProfile): void {
  const missing = Object.entries(profile.needs ?? {}).filter(([program]) => !host.which(program));
  if (missing.length === 0) return;
  const programs = missing.map(([program]) => program);
  const packages = missing.map(([, name]) => name);
  throw new TueError('command', `this profile needs ${programs.join(', ')}`, {
    hint: `Install it with: sudo apt-get install ${packages.join(' ')}`,
  });
}

/** A bare system has no compiler, and the build tools do not say so plainly. */
function toolchainHint(host: Host): string | undefined {
  const missing = ['cmake', 'make', 'c++'].filter((program) => !host.which(program));
  if (missing.length === 0) return undefined;
  return `This system lacks ${missing.join(', ')}. Install the system packages build-essential and cmake, as the built-in target 'toolchain' does.`;
}

/** Runs the tool's commands on the terminal, and stops at the first that fails. `passed` are the user's arguments in them. */
export async function runCommands(
  build: Build,
  commands: readonly Command[],
  failure: string,
  {
    terminal = 'all',
    passed = [],
  }: { terminal?: 'all' | 'messages'; passed?: readonly string[] } = {},
): Promise<void> {
  const { environment, host, places, tool } = build;
  requirePrograms(build);
  refuseSudoOnUserFolders([environment.dir]);
  for (const dir of [places.sources, places.root]) makeDirectory(dir);
  for (const command of commands) {
    const before = tool.lastRun?.(build);
    const { status } = await host.attempt(command, { cwd: environment.workspaceDir, terminal });
    const refusedArguments = status === 2 && passed.length > 0 && tool.lastRun?.(build) === before;
    if (refusedArguments) {
      const words = passed.map(shellQuote).join(' ');
      throw new TueError('usage', `${tool.program} did not accept the arguments: ${words}`, {
        hint: 'Flags that are not listed by --help go to the build tool, with all after them.',
      });
    }
    if (status !== 0) throw new TueError('command', failure, { hint: toolchainHint(host) });
    tool.noteSuccess?.(build, command);
  }
}

/** The commands of a build. The last command compiles, and runs under the profile's wrapper. */
export function buildCommands(build: Build, choice: Choice): Command[] {
  const commands = build.tool.build(build, choice);
  const wrapper = build.profile.wrapper ?? [];
  return commands.map((command, index) =>
    index === commands.length - 1 ? [...wrapper, ...command] : command,
  );
}
