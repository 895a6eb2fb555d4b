// The commands of the build tools for one step of `tue ci`.
import type { Build, Command } from '../build/index.js';

/** Makes `make test` write CTest's report. colcon asks for that report by itself. */
const CTEST_REPORT = 'ARGS=-T Test --no-compress-output --output-on-failure';

function isCatkin({ tool }: Build): boolean {
  return tool.program === 'catkin';
}

/** The workspace's configuration may come from a script, so this repeats the usual arguments. */
function cmakeArgs(build: Build, withTests: boolean): string[] {
  const { profile, host } = build;
  const testing = withTests ? 'ON' : 'OFF';
  const args = ['--no-warn-unused-cli', `-DBUILD_TESTING=${testing}`];
  if (!profile['build-type']) args.push('-DCMAKE_BUILD_TYPE=RelWithDebInfo');
  if (isCatkin(build)) {
    args.push(`-DCATKIN_ENABLE_TESTING=${testing}`, '-DCMAKE_POLICY_VERSION_MINIMUM=3.5');
  }
  // Before CMake 3.17, as on Ubuntu 20.04, the variables that name ccache have no effect.
  for (const name of ['CMAKE_C_COMPILER_LAUNCHER', 'CMAKE_CXX_COMPILER_LAUNCHER']) {
    if (host.variables[name]) args.push(`-D${name}=${host.variables[name]}`);
  }
  return args;
}

/** Builds exactly these packages. A dependency is built without tests, which may need more. */
export function buildStep(
  build: Build,
  packages: readonly string[],
  withTests: boolean,
): Command[] {
  const own = isCatkin(build) ? ['--no-status', '--no-deps'] : [];
  const args = [...own, '--cmake-args', ...cmakeArgs(build, withTests)];
  return build.tool.build(build, { packages, upTo: false, args });
}

/** Runs the tests of a package that `buildStep` has built with its tests. */
export function testStep(build: Build, name: string): Command[] {
  const args = isCatkin(build) ? ['--no-status'] : [];
  // catkin's earlier commands would build the package once more.
  const last = build.tool.test(build, { packages: [name], upTo: false, args }).slice(-1);
  return isCatkin(build) ? last.map((command) => ['env', CTEST_REPORT, ...command]) : last;
}
