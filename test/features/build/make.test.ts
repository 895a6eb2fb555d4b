import { expect, it } from 'vitest';
import { capacity, share } from '../../../src/features/build/jobs.js';
import { manifest } from '../../support/recipes.js';
import { hooked } from '../../support/shells.js';
import { addSources, quickPackage, typed } from '../../support/workspace.js';
import { hasThrowawayRoot, world } from '../../support/world.js';

const TEST = 'sh -c "echo the-reason; test ! -e $ENV{HOME}/fail"';

it('builds, tests and cleans an ament workspace with real colcon, which never sees its own earlier install', async () => {
  const w = await world({ distro: 'debian' });
  const ament = (name, body) =>
    `cmake_minimum_required(VERSION 3.10)\nproject(${name} NONE)\nfind_package(ament_cmake_core REQUIRED)\n${body}\nament_package()\n`;
  addSources(w, {
    'base/package.xml': typed('ament_cmake', 'base'),
    'base/CMakeLists.txt': ament(
      'base',
      'file(WRITE $ENV{HOME}/seen "$ENV{CMAKE_PREFIX_PATH}")\ninstall(PROGRAMS tool DESTINATION bin)',
    ),
    'base/tool': '#!/bin/sh\necho tool\n',
    'top/package.xml': typed('ament_cmake', 'top', 'base'),
    'top/CMakeLists.txt': ament(
      'top',
      `find_package(base REQUIRED)\nenable_testing()\nadd_test(NAME check COMMAND ${TEST})`,
    ),
    ...quickPackage('other'),
  });
  w.write({ 'under/setup.bash': 'export CMAKE_PREFIX_PATH=/under' });
  w.targets({
    'ros2/setup':
      '[ ! -f $TUE_ENV_WS_DIR/install/local_setup.bash ] || source $TUE_ENV_WS_DIR/install/local_setup.bash',
    'ros2/install.bash': 'tue-make --up-to top || exit',
  });
  await w.ok('tue env underlay add under; tue-get install ros2');
  expect([w.has('dev/system/build/top'), w.has('dev/system/build/other')]).toEqual([true, false]);
  expect(
    await w.ok(
      hooked(
        'bash',
        'set -e; source dev/system/install/setup.bash; cd dev/system/src/base; tue-make --this --cmake-force-configure >&2; tool; cat ~/seen',
      ),
    ),
  ).toBe('tool\n/under');

  await w.ok('cd /; tue-make-test top; tue-make-test-result');
  expect(await w.fails('touch fail; tue-make-test top')).toContain('the-reason');
  expect(await w.fails('tue-make-test-result')).toContain('the stored test results hold failures');
  await w.ok('tue make clean base');
  expect(
    [
      'build/base',
      'install/bin/tool',
      'install/share/base',
      'install/share/top',
      'src/base/tool',
    ].map((file) => w.has(`dev/system/${file}`)),
  ).toEqual([false, false, false, true, true]);
  expect(await w.ok('tue-make-test top --dry-run')).toMatch(
    / build .*--packages-up-to base --build-base/,
  );
  expect(await w.says('tue-make-test other')).toMatch(/Finished <<< other[^]*Finished <<< other/);
  expect(await w.ok('tue-make-test other --dry-run')).not.toContain(' build ');
  expect(await w.ok('tue make clean >&2; ls dev/system')).toBe('src');
});

it("cleans a Python package's programs, and no other's", async () => {
  const w = await world({ distro: 'debian' });
  addSources(w, {
    'my_py/package.xml': typed('ament_python', 'my_py'),
    'my_py/setup.py': `import setuptools\nsetuptools.setup(name='my_py', packages=[], entry_points={'console_scripts': ['hi = os:getcwd']})\n`,
  });
  await w.ok('tue-make; cd dev/system/install/bin; sed "s/my.py/my-py2/" hi > other');
  expect(await w.ok('tue make clean my_py >&2; ls dev/system/install/bin')).toBe('other');
});

it('builds and tests a catkin workspace with real catkin tools', async () => {
  const w = await world({ distro: 'noetic' });
  const test = `if(CATKIN_ENABLE_TESTING)\ncatkin_run_tests_target(custom check check.xml COMMAND "sh \${CMAKE_SOURCE_DIR}/check.sh \${CATKIN_TEST_RESULTS_DIR}/one/check.xml")\nendif()`;
  addSources(w, {
    'one/package.xml': manifest('one', '<buildtool_depend>catkin</buildtool_depend>'),
    'one/CMakeLists.txt': `cmake_minimum_required(VERSION 3.10)\nproject(one)\nfind_package(catkin REQUIRED)\ncatkin_package()\n${test}\n`,
    'one/check.sh':
      'echo the-reason; echo "<testsuite tests=\\"1\\" errors=\\"0\\" failures=\\"$(ls ~ | grep -c fail)\\"/>" > $1\n',
  });
  expect(await w.says('tue-make-test-result')).toContain('there are no test results');
  await w.ok(
    'tue-make one --no-status; test -d dev/system/devel/share/one; grep -q RelWithDebInfo dev/system/build/one/CMakeCache.txt',
  );
  expect(await w.fails('touch fail; tue-make-test')).toContain('the-reason');
  await w.fails('tue-make-test-result');
  for (const [mine, flag] of [
    ['--cmake-args -DCMAKE_C_FLAGS:STRING=', '-Wall'],
    ['-DCMAKE_C_FLAGS=', '-Wextra'],
  ]) {
    await w.ok(`tue-make --profile asan ${mine}${flag}`);
    const cache = w.read('dev/system/profiles/asan/build/one/CMakeCache.txt');
    expect(cache).toMatch(new RegExp(`^CMAKE_C_FLAGS:STRING=-fsanitize.* ${flag}$`, 'm'));
    expect(cache).toMatch(/^CMAKE_CXX_FLAGS:STRING=-fsanitize/m);
  }
  await w.ok(
    'tue make clean one; test ! -e dev/system/devel/share/one; test -e dev/system/devel/setup.bash',
  );
});

it("hands other arguments to the tool, with a profile's own folders and settings", async () => {
  const w = await world();
  addSources(w, quickPackage('arm'));
  w.targets({
    '.profiles/build/robot.yaml': 'extends: release\ncompile-flags: [-march=native]\n',
    '.profiles/build/loop.yaml': 'extends: loop\n',
  });
  expect(
    await w.ok(
      'tue-make arm --dry-run --jobs 1 --profile robot --log-level info --cmake-args -DMINE=1',
    ),
  ).toMatch(
    /^env MAKEFLAGS=-j1 .* --log-level info build --merge-install .* --packages-select arm .*profiles\/robot\/install --symlink-install .*TYPE=Release.*CXX_FLAGS=-march=native.* -DMINE=1$/,
  );
  expect(await w.ok('CI_INSTALL=true tue-make --dry-run')).not.toMatch(/--(merge|symlink)-install/);
  expect(await w.fails('tue-make amr')).toContain("Did you mean 'arm'");
  expect(await w.fails('tue-make --this')).toContain('lies in none');
  expect(await w.fails('tue-make --profile relaese')).toContain("Did you mean 'release'");
  expect(await w.fails('tue-make --profile loop')).toMatch(
    /loop.yaml:1:10: these profiles extend each other/,
  );
  expect(await w.fails('tue-make arm --profle debug', 2)).toContain("Did you mean '--profile'");
  expect(await w.ok('MAKEFLAGS=-j9 tue-make -j1 arm --dry-run')).toMatch(
    /^env MAKEFLAGS=-j1 .*select arm .*workers 1$/,
  );
  expect(await w.ok('tue-make --dry-run -j 1 --cmake-args -j2 --profle')).toMatch(
    /=-j1 .*-args -j2 --profle$/,
  );
  expect(await w.fails('tue-make --nonsense', 2)).toContain(
    'colcon did not accept the arguments: --nonsense',
  );
  addSources(w, quickPackage('arm', [], 'add_custom_target(broken ALL false)'));
  expect(await w.fails('tue-make --cmake-force-configure')).toContain('the build failed');
  w.program('colcon', 'exit 1');
  if (hasThrowawayRoot) expect(await w.fails('rm /usr/bin/c++; tue-make')).toContain('lacks c++');
  w.program('ccache', ':');
  w.program('colcon', 'echo $CMAKE_CXX_COMPILER_LAUNCHER');
  expect(await w.ok('tue-make')).toBe('ccache');
});

it('limits jobs by free memory and by control groups of both versions', async () => {
  const w = await world({ empty: true });
  const GiB = 1024 ** 3;
  w.write({ 'proc/meminfo': `MemAvailable: ${(64 * GiB) / 1024} kB\n` });
  expect(share(capacity(w.home, 16))).toEqual({ packages: 4, jobs: 8 });
  w.write({
    'proc/self/cgroup': '0::/a/b\n',
    'sys/fs/cgroup/a/memory.max': `${9 * GiB}`,
    'sys/fs/cgroup/a/memory.stat': `anon ${2 * GiB}\n`,
    'sys/fs/cgroup/a/b/memory.max': 'max',
    'sys/fs/cgroup/a/b/cpu.max': '550000 100000',
  });
  expect(capacity(w.home, 16)).toEqual({ cores: 6, byMemory: 3 });
  w.write({
    'proc/self/cgroup': '3:memory:/\n2:cpu,cpuacct:/\n',
    'sys/fs/cgroup/memory/memory.limit_in_bytes': `${GiB}`,
    'sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us': '-1',
    'sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us': '100000',
  });
  expect(share(capacity(w.home, 16))).toEqual({ packages: 1, jobs: 1 });
});
