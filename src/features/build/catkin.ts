import path from 'node:path';
import { TueError } from '../../base/error.js';
import { shellQuote } from '../../base/text.js';
import { prefixOf, underlaysOf } from '../../environment/underlays.js';
import { exists } from '../../host/files.js';
import {
  activeProfile,
  cachedManifestOf,
  catkinPlacesOf,
  keepOurCopy,
  ourSettingsOf,
  ownershipOf,
  settingsOf,
} from './catkin-config.js';
import { addingTo, cmakeArgsOf } from './cmake-args.js';
import { DEFAULT_PROFILE } from './places.js';
import { hasOption, type Build, type BuildTool, type Choice, type Command } from './tool.js';

/** As in the original. Tests are off, since their dependencies are installed only on request. */
const USUAL_CMAKE_ARGS = [
  '-DCMAKE_POLICY_VERSION_MINIMUM=3.5',
  '-DCMAKE_BUILD_TYPE=RelWithDebInfo',
  '-DCMAKE_EXPORT_COMPILE_COMMANDS=ON',
];
const TESTING = '-DCATKIN_ENABLE_TESTING';
const TESTING_OFF = /^-DCATKIN_ENABLE_TESTING(:BOOL)?=(off|false|no|0)$/i;
/** The flags of `catkin test` that also suit the build before it. */
const SHARED_FLAGS = ['--no-deps', '--no-status', '--no-notify', '--no-color', '--force-color'];

function invoke({ environment, places }: Build, verb: string, ...args: readonly string[]): Command {
  const isUsual = places.name === DEFAULT_PROFILE && activeProfile(environment) === DEFAULT_PROFILE;
  const profile = isUsual ? [] : ['--profile', places.name];
  return ['catkin', verb, '--workspace', environment.workspaceDir, ...profile, ...args];
}

function ownCmakeArgs(build: Build): string[] {
  const launcher = build.host.variables.CMAKE_CXX_COMPILER_LAUNCHER;
  return [
    ...USUAL_CMAKE_ARGS,
    ...(launcher
      ? ['C', 'CXX'].map((language) => `-DCMAKE_${language}_COMPILER_LAUNCHER=${launcher}`)
      : []),
    ...cmakeArgsOf(build),
  ];
}

/** Debian's ROS, in /usr, cannot be extended. */
function isExtendable(prefix: string | undefined): prefix is string {
  return prefix !== undefined && exists(path.join(prefix, '.catkin'));
}

/** The environment's catkin underlays, the lowest first. */
function underlayPrefixes({ environment }: Build): string[] {
  return underlaysOf(environment).map(prefixOf).filter(isExtendable);
}

/** Writes the whole configuration of a profile that is new, or that is ours. */
function setUp(build: Build): Command {
  const { places, host, copies } = build;
  const distro = `/opt/ros/${host.variables.TUE_ENV_ROS_DISTRO}`;
  const underlay = [distro, ...underlayPrefixes(build)].findLast(isExtendable);
  const args = ['--init', '--mkdirs'];
  args.push(...(underlay === undefined ? ['--no-extend'] : ['--extend', underlay]));
  if (places.name !== DEFAULT_PROFILE) {
    args.push('--build-space', places.build, '--devel-space', places.devel);
    args.push('--install-space', places.install, '--log-space', places.log);
  }
  args.push(copies ? '--install' : '--no-install');
  return invoke(build, 'config', ...args, '--cmake-args', ...ownCmakeArgs(build), `${TESTING}=OFF`);
}

/** The default profile follows the environment's underlays, unless the user has made it extend something else. */
function followUnderlays(build: Build): Command[] {
  const { environment, places, host } = build;
  const prefixes = underlayPrefixes(build);
  const top = prefixes.at(-1);
  const current = settingsOf(environment, places.name).extend_path;
  if (top === undefined || current === top) return [];
  const command = invoke(build, 'config', '--extend', top);
  const ours = [...prefixes, ourSettingsOf(environment, places.name).extend_path];
  const isUserChoice = current && path.dirname(current) !== '/opt/ros' && !ours.includes(current);
  if (places.name === DEFAULT_PROFILE && !isUserChoice) return [command];
  const fix = command.map(shellQuote).join(' ');
  host.reporter.warn(
    `your catkin profile '${places.name}' does not extend the underlay; to change that, run: ${fix}`,
  );
  return [];
}

/** A configuration that the user has made or changed stays as it is. */
function configure(build: Build): Command[] {
  const { environment, places } = build;
  const ownership = ownershipOf(environment, places.name);
  if (ownership === 'absent' || ownership === 'ours') return [setUp(build)];
  if (catkinPlacesOf(environment, places.name).build !== places.build) {
    const message = `this build needs the name of your catkin profile '${places.name}'`;
    throw new TueError('environment', message, { hint: "Rename it with 'catkin profile rename'." });
  }
  return followUnderlays(build);
}

/**
 * Adds the profile's arguments for CMake to the user's, where a bare -D or -G is one too. A configuration
 * that the user has changed is no longer rewritten, so every build with it needs those arguments.
 */
function keepingProfile(build: Build, args: readonly string[]): readonly string[] {
  const ownership = ownershipOf(build.environment, build.places.name);
  const isBare = (arg: string, at: number): boolean =>
    /^-[DG]/.test(arg) &&
    !args
      .slice(0, at)
      .findLast((word) => /^--([\w-]+-args)?$/.test(word))
      ?.endsWith('args');
  const bare = args.filter(isBare);
  const hasCmakeArgs = bare.length > 0 || hasOption(args, '--cmake-args');
  if (!hasCmakeArgs && ownership !== 'edited') return args;
  const isSetUpByUs =
    build.places.name !== DEFAULT_PROFILE && ['absent', 'ours'].includes(ownership);
  const own = isSetUpByUs ? [...ownCmakeArgs(build), `${TESTING}=OFF`] : cmakeArgsOf(build);
  const others = args.filter((arg, at) => !isBare(arg, at));
  return own.length > 0
    ? ['--cmake-args', ...own, ...addingTo(own, [...bare, '--', ...others])]
    : args;
}

/** Our estimate gives way to the user's own number, and is not for saving. */
function jobsArgs(build: Build, args: readonly string[]): string[] {
  const { environment, places, capacity, hasJobsFlag } = build;
  if (hasOption(args, '-j', '--jobs')) return [];
  const configured = settingsOf(environment, places.name).jobs_args ?? [];
  const isUnwanted = hasOption(configured, '-j', '--jobs') || args.includes('--save-config');
  if (isUnwanted && !hasJobsFlag) return [];
  return ['--jobs', `${Math.min(capacity.cores, capacity.byMemory)}`];
}

function namesOf({ overlay }: Build, { packages }: Choice): readonly string[] {
  return packages.length > 0 ? packages : (overlay?.map(({ name }) => name) ?? []);
}

/** As in the original, a named package comes with what it depends on. */
function compile(build: Build, choice: Choice): Command {
  const args = jobsArgs(build, choice.args);
  if (build.overlay) args.push('--no-deps');
  args.push(...namesOf(build, choice), ...keepingProfile(build, choice.args));
  return invoke(build, 'build', ...args);
}

export const catkin: BuildTool = {
  program: 'catkin',
  target: 'ros1',
  build: (build, choice) => [...configure(build), compile(build, choice)],
  hasBuilt: ({ places }, name) => exists(path.join(places.build, name, 'CMakeCache.txt')),
  buildMarks: ({ environment, places }, name) => [cachedManifestOf(environment, places.name, name)],

  noteSuccess({ environment, places }, [program, verb]) {
    if (program === 'catkin' && verb === 'config') keepOurCopy(environment, places.name);
  },

  test(build, choice) {
    const { environment, places } = build;
    const configured = settingsOf(environment, places.name).cmake_args ?? [];
    const isNew = ownershipOf(environment, places.name) === 'absent';
    const isOff = isNew || configured.some((arg) => TESTING_OFF.test(arg));
    const names = namesOf(build, choice);
    // `catkin build` takes --no-deps only with names.
    const args = choice.args.filter((arg) => names.length > 0 && SHARED_FLAGS.includes(arg));
    // For this run only: the configuration stays as it is.
    if (isOff) args.push('--cmake-args', `${TESTING}=ON`);
    return [
      ...configure(build),
      compile(build, { ...choice, args }),
      invoke(build, 'test', '--continue-on-failure', ...names, ...choice.args),
    ];
  },

  testResult: ({ places }, args) => [['catkin_test_results', '--verbose', places.build, ...args]],
};
