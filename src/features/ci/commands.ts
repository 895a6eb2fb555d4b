// The commands of the build tools for one step of `tue ci`.
import type { Build, Command } from '../build/index.js';

/** Makes `make test` write CTest's report. colcon asks for that report by itself. */
const CTEST_REPORT = 'ARGS=-T Test --no-compress-output --output-on-failure';

function isCatkin({ tool }: Build): boolean {
  return tool.program === 'catkin';
}

/** Builds exactly these packages. Tests need dependencies that only the checkout's packages have. */
export function buildStep(
  build: Build,
  packages: readonly string[],
  withTests: boolean,
): Command[] {
  const state = withTests ? 'ON' : 'OFF';
  const cmake = ['--cmake-args', '--no-warn-unused-cli', `-DBUILD_TESTING=${state}`];
  const args = isCatkin(build)
    ? ['--no-status', '--no-deps', ...cmake, `-DCATKIN_ENABLE_TESTING=${state}`]
    : cmake;
  return build.tool.build(build, { packages, upTo: false, args });
}

/** Runs the tests of a package that `buildStep` has built with its tests. */
export function testStep(build: Build, name: string): Command[] {
  const args = isCatkin(build) ? ['--no-status'] : [];
  // catkin's earlier commands would build the package once more.
  const last = build.tool.test(build, { packages: [name], upTo: false, args }).slice(-1);
  return isCatkin(build) ? last.map((command) => ['env', CTEST_REPORT, ...command]) : last;
}
