import path from 'node:path';
import { prefixOf, underlaysOf } from '../../environment/underlays.js';
import { exists, readText } from '../../host/files.js';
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

function invoke({ environment, places }: Build, verb: string, ...args: readonly string[]): Command {
  return [
    'catkin',
    verb,
    '--workspace',
    environment.workspaceDir,
    ...(places.name === DEFAULT_PROFILE ? [] : ['--profile', places.name]),
    ...args,
  ];
}

function configOf({ environment, places }: Build): string | undefined {
  const profiles = path.join(environment.workspaceDir, '.catkin_tools/profiles');
  const active = /^active: *(\S+)/m.exec(readText(path.join(profiles, 'profiles.yaml')) ?? '')?.[1];
  return readText(
    path.join(
      profiles,
      places.name === DEFAULT_PROFILE ? (active ?? places.name) : places.name,
      'config.yaml',
    ),
  );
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

/** The default profile is set up once, and is the user's from then on. Debian's ROS, in /usr, cannot be extended. */
function configure(build: Build): Command[] {
  const { environment, places, host, copies } = build;
  const top = underlaysOf(environment)
    .flatMap((dir) => prefixOf(dir) ?? [])
    .findLast((dir) => exists(path.join(dir, '.catkin')));
  const underlay =
    top ??
    [`/opt/ros/${host.variables.TUE_ENV_ROS_DISTRO}`].find((dir) =>
      exists(path.join(dir, '.catkin')),
    );
  const extend = underlay === undefined ? ['--no-extend'] : ['--extend', underlay];
  const config = configOf(build);
  if (places.name === DEFAULT_PROFILE && config !== undefined) {
    return top === undefined || config.includes(top) ? [] : [invoke(build, 'config', ...extend)];
  }
  const spaces = [
    '--build-space',
    places.build,
    '--devel-space',
    places.devel,
    '--install-space',
    places.install,
    '--log-space',
    places.log,
  ];
  const own = places.name === DEFAULT_PROFILE ? [] : spaces;
  return [
    invoke(
      build,
      'config',
      '--init',
      '--mkdirs',
      ...extend,
      ...own,
      copies ? '--install' : '--no-install',
      '--cmake-args',
      ...ownCmakeArgs(build),
      `${TESTING}=OFF`,
    ),
  ];
}

/** CMake's arguments on the command line, where a bare -D or -G is one too, replace all of the configured ones. */
function keepingProfile(build: Build, args: readonly string[]): readonly string[] {
  const isBare = (arg: string, at: number): boolean =>
    /^-[DG]/.test(arg) &&
    !args
      .slice(0, at)
      .findLast((word) => /^--([\w-]+-args)?$/.test(word))
      ?.endsWith('args');
  const bare = args.filter(isBare);
  if (bare.length === 0 && !hasOption(args, '--cmake-args')) return args;
  const own =
    build.places.name === DEFAULT_PROFILE
      ? cmakeArgsOf(build)
      : [...ownCmakeArgs(build), `${TESTING}=OFF`];
  const others = args.filter((arg, at) => !isBare(arg, at));
  return own.length > 0
    ? ['--cmake-args', ...own, ...addingTo(own, [...bare, '--', ...others])]
    : args;
}

/** As in the original, a named package comes with what it depends on. */
function compile(build: Build, { packages, args }: Choice): Command {
  const { overlay, capacity } = build;
  const names = packages.length > 0 ? packages : (overlay?.map(({ name }) => name) ?? []);
  const jobs = hasOption(args, '-j', '--jobs')
    ? []
    : ['--jobs', `${Math.min(capacity.cores, capacity.byMemory)}`];
  return invoke(
    build,
    'build',
    ...jobs,
    ...(overlay ? ['--no-deps'] : []),
    ...names,
    ...keepingProfile(build, args),
  );
}

export const catkin: BuildTool = {
  program: 'catkin',
  target: 'ros1',
  build: (build, choice) => [...configure(build), compile(build, choice)],
  hasBuilt: ({ places }, name) => exists(path.join(places.build, name, 'CMakeCache.txt')),

  test(build, choice) {
    const isOn = configOf(build)?.includes(`${TESTING}=OFF`) === false;
    // For this run only. CMake's cache keeps the arguments of the user's own configuration.
    const enable = isOn ? [] : ['--cmake-args', `${TESTING}=ON`];
    const names =
      choice.packages.length > 0 ? choice.packages : (build.overlay?.map(({ name }) => name) ?? []);
    return [
      ...configure(build),
      compile(build, { ...choice, args: enable }),
      invoke(build, 'test', '--continue-on-failure', ...names, ...choice.args),
    ];
  },

  testResult: ({ places }, args) => [['catkin_test_results', '--verbose', places.build, ...args]],
};
