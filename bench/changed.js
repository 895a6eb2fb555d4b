// `tue-make --changed` against the real colcon, on a workspace that is already built.
import fs from 'node:fs';
import path from 'node:path';
import { writeFiles } from './files.js';
import { median, run } from './measure.js';

const PACKAGES = 100;
const PACKAGES_IN_A_CLONE = 5;
const HEADERS = 30;
const SAMPLES = 5;

const nameOf = (index) => `p${String(index).padStart(2, '0')}`;
const cloneOf = (index) => `clone${Math.floor(index / PACKAGES_IN_A_CLONE)}`;

/** Five base packages that many use, then drivers and libraries, then applications. */
function dependenciesOf(index) {
  if (index < 5) return index === 0 ? [] : [0];
  const others = [1 + (index % 4), Math.floor(index / 2), Math.floor(index / 3)];
  return [...new Set(others)].filter((other) => other < index);
}

/** It compiles nothing, which makes an idle `colcon build` quicker than with real packages. */
function packageFiles(index) {
  const name = nameOf(index);
  const dependencies = dependenciesOf(index).map(nameOf);
  const headers = Array.from({ length: HEADERS }, (_, at) => [
    `include/${name}/part${at}.h`,
    `int ${name}_part${at}(void);\n`,
  ]);
  return {
    ...Object.fromEntries(headers),
    [`${name}-config.cmake`]: '',
    'package.xml': `<package format="3">
  <name>${name}</name><version>1.0.0</version><description>${name}</description>
  <maintainer email="team@example.org">team</maintainer><license>MIT</license>
  ${dependencies.map((other) => `<depend>${other}</depend>`).join('')}
  <export><build_type>cmake</build_type></export>
</package>\n`,
    'CMakeLists.txt': `cmake_minimum_required(VERSION 3.10)
project(${name} NONE)
${dependencies.map((other) => `find_package(${other} REQUIRED)`).join('\n')}
install(DIRECTORY include/ DESTINATION include)
install(FILES ${name}-config.cmake DESTINATION share/${name})\n`,
  };
}

/** As after an install: the packages lie in clones, and the workspace links to them. */
function writeWorkspace(dir) {
  const sources = path.join(dir, 'system/src');
  fs.mkdirSync(sources, { recursive: true });
  for (let index = 0; index < PACKAGES; index++) {
    const folder = path.join(dir, 'repos', cloneOf(index), nameOf(index));
    writeFiles(folder, packageFiles(index));
    fs.symlinkSync(folder, path.join(sources, nameOf(index)));
  }
  for (const clone of fs.readdirSync(path.join(dir, 'repos'))) {
    run(['git', 'init', '--quiet', path.join(dir, 'repos', clone)]);
  }
}

export function changed() {
  const dir = path.join(process.env.HOME, 'changed');
  writeFiles(`${dir}-targets`, { 'ros2/install.yaml': '- type: empty\n' });
  const options = [`--targets-url=${dir}-targets`, '--create-virtualenv=false'];
  run(['tue-env', 'init', 'changed', dir, ...options]);
  run(['tue-env', 'config', 'changed', 'set', 'TUE_ENV_ROS_DISTRO', 'jazzy']);
  writeWorkspace(dir);

  const leaf = nameOf(PACKAGES - 1);
  const editLeaf = () =>
    fs.appendFileSync(path.join(dir, 'system/src', leaf, 'include', leaf, 'part0.h'), '// edit\n');
  const noEdit = () => {};
  const tueMake = () => run(['tue-make', '--changed', '--env', 'changed']);

  const ours = (edit, expected) => () => {
    // Not timed: the first build, or the build that follows the baseline's.
    tueMake();
    const samples = Array.from({ length: SAMPLES }, () => {
      edit();
      const { seconds, stdout } = tueMake();
      if (!stdout.startsWith(expected)) throw new Error(`tue-make --changed said:\n${stdout}`);
      return seconds;
    });
    return median(samples);
  };
  const colcon =
    (edit, ...args) =>
    () => {
      edit();
      const command = ['colcon', 'build', '--merge-install', '--symlink-install', ...args];
      return run(command, { cwd: path.join(dir, 'system') }).seconds;
    };

  // One round each, since colcon's time is already a sum over 100 packages.
  const idle = { work: '--changed, nothing changed', ours: ours(noEdit, 'Nothing'), rounds: 1 };
  const edited = {
    work: '--changed, one leaf edited',
    ours: ours(editLeaf, 'Building 1 '),
    rounds: 1,
  };
  const select = colcon(editLeaf, '--packages-select', leaf);
  const selectMedian = () => median(Array.from({ length: SAMPLES }, select));
  return [
    { ...edited, baselineName: '--packages-select', baseline: selectMedian },
    { ...edited, baselineName: 'colcon build', baseline: colcon(editLeaf), limit: 0.3 },
    { ...idle, baselineName: 'colcon build', baseline: colcon(noEdit), limit: 0.1 },
  ];
}
