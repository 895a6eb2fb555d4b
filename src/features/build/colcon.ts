import path from 'node:path';
import { pythonOf } from '../../environment/environment.js';
import { linkDestination, readText } from '../../host/files.js';
import { addingTo, cmakeArgsOf } from './cmake-args.js';
import { share } from './jobs.js';
import { hasOption, type Build, type BuildTool, type Choice, type Command } from './tool.js';

const STATUS_FILE = 'colcon_build.rc';

/**
 * Runs the system's colcon under the venv's Python, where the venv sees the system's packages.
 * Python packages then get the venv as their interpreter.
 */
function program({ environment, host }: Build): string[] {
  const python = pythonOf(environment);
  const colcon = host.which('colcon');
  if (!python || !colcon) return ['colcon'];
  const venvConfig = readText(path.resolve(python, '../../pyvenv.cfg')) ?? '';
  if (!/^include-system-site-packages = true/m.test(venvConfig)) return ['colcon'];
  const isSystemColcon = /^#! *\/usr\/bin\/python3/.test(readText(colcon) ?? '');
  return isSystemColcon ? [python, colcon] : ['colcon'];
}

/** colcon takes its log level before the verb, where a user of tue-make cannot put it. */
function invoke(
  build: Build,
  verb: string,
  own: readonly string[],
  args: readonly string[],
): Command {
  const at = args.findIndex((arg) => /^--log-level(=|$)/.test(arg));
  const level = at < 0 ? [] : args.slice(at, at + (args[at]?.includes('=') ? 1 : 2));
  return [
    ...program(build),
    '--log-base',
    build.places.log,
    ...level,
    verb,
    ...own,
    ...args.toSpliced(at, level.length),
  ];
}

function packageArgs({ places, overlay }: Build, { packages, upTo }: Choice): string[] {
  const args = ['--base-paths', ...(overlay?.map(({ dir }) => dir) ?? [places.sources])];
  if (packages.length > 0) args.push(upTo ? '--packages-up-to' : '--packages-select', ...packages);
  return args;
}

function workspaceArgs(build: Build, choice: Choice): string[] {
  const { places, merged } = build;
  const args = [...(merged ? ['--merge-install'] : []), ...packageArgs(build, choice)];
  return [...args, '--build-base', places.build, '--install-base', places.install];
}

/** colcon keeps only the last `--cmake-args`, so ours go into the user's, before those. */
function withCmakeArgs(args: readonly string[], own: readonly string[]): string[] {
  const words = args.flatMap((arg) => /^(--cmake-args)=([^]*)$/.exec(arg)?.slice(1) ?? arg);
  const merged = addingTo(own, words);
  const at = merged.lastIndexOf('--cmake-args');
  if (at >= 0) return merged.toSpliced(at + 1, 0, ...own);
  return own.length > 0 ? [...merged, '--cmake-args', ...own] : merged;
}

function hasSucceeded({ places }: Build, name: string): boolean {
  return readText(path.join(places.build, name, STATUS_FILE))?.trim() === '0';
}

/** The command that describes the chosen packages, and writes no log. */
export function colconInfo(build: Build, choice: Choice): Command {
  const own = [...packageArgs(build, choice), '--build-base', build.places.build];
  return [...program(build), '--log-base', '/dev/null', 'info', ...own, ...choice.args];
}

export const colcon: BuildTool = {
  program: 'colcon',
  target: 'ros2',

  build(build, choice) {
    const { packages, jobs } = share(build.capacity);
    const { MAKEFLAGS = '' } = build.host.variables;
    const make = /(^|\s)(-j|--jobs)/.test(MAKEFLAGS)
      ? []
      : [
          'env',
          `MAKEFLAGS=${`-j${jobs} ${MAKEFLAGS}`.trim()}`,
          `CMAKE_BUILD_PARALLEL_LEVEL=${jobs}`,
        ];
    const own = [
      ...workspaceArgs(build, choice),
      ...(build.copies ? [] : ['--symlink-install']),
      ...(hasOption(choice.args, '--parallel-workers', '--executor')
        ? []
        : ['--parallel-workers', `${packages}`]),
    ];
    // With a space before it, colcon takes no such word for an option of its own.
    const cmake = cmakeArgsOf(build).map((arg) => arg.replace(/^--/, ' --'));
    return [[...make, ...invoke(build, 'build', own, withCmakeArgs(choice.args, cmake))]];
  },

  // colcon hands on the status of make, which is 2.
  lastRun: ({ places }) => linkDestination(path.join(places.log, 'latest')),

  hasBuilt: hasSucceeded,
  hasSucceeded,

  // colcon writes the status when a package ends, and the script when it starts.
  buildMarks: ({ places }, name) => [
    path.join(places.build, name, STATUS_FILE),
    path.join(places.build, name, 'colcon_command_prefix_build.sh'),
  ],

  // One package at a time, since ROS tests that run together hear each other.
  test: (build, choice) => [
    invoke(
      build,
      'test',
      [
        ...workspaceArgs(build, choice),
        '--executor',
        'sequential',
        '--event-handlers',
        'console_cohesion+',
        '--return-code-on-test-failure',
      ],
      choice.args,
    ),
  ],

  testResult: (build, args) => [
    invoke(build, 'test-result', ['--test-result-base', build.places.build, '--verbose'], args),
  ],
};
