import { expect, it } from 'vitest';
import { manifest } from '../../support/recipes.js';
import { addSources, quickPackage } from '../../support/workspace.js';
import { world } from '../../support/world.js';

const PROFILES = 'dev/system/.catkin_tools/profiles';

async function workspace() {
  const w = await world({ distro: 'noetic' });
  addSources(w, {
    ...quickPackage('arm_base'),
    ...quickPackage('arm_tool', ['arm_base']),
    ...quickPackage('leg'),
  });
  return w;
}

it("builds and cleans with the user's own catkin profile, which stays as it is", async () => {
  const w = await workspace();
  await w.ok(`mkdir ~/shared; cd dev/system; catkin config --init
    catkin config --profile debug -x _dbg --install-space ~/shared -j1 --cmake-args -DMINE=ON`);
  const config = w.read(`${PROFILES}/debug/config.yaml`);
  await w.ok('tue-make --profile debug leg');
  expect(w.read('dev/system/build_dbg/leg/CMakeCache.txt')).toContain('MINE');
  expect(w.read(`${PROFILES}/debug/config.yaml`)).toBe(config);

  w.write({ [`${PROFILES}/profiles.yaml`]: 'active: debug\n' });
  expect(await w.ok('tue-make-test leg --dry-run')).toMatch(
    /^catkin build \S+ \S+ --profile debug leg\ncatkin test .*--profile debug .*leg$/,
  );
  expect(await w.ok('tue-make-test-result --dry-run')).toMatch(/build_dbg$/);
  expect(await w.ok('tue-make --profile default --dry-run')).toContain('--profile default');
  expect(await w.says('tue make clean')).toMatch(/shared stays/);
  expect([w.list('dev/system'), w.has('shared')]).toEqual([['.catkin_tools', 'src'], true]);
});

it('keeps what the user adds to a profile of ours, and to the default profile', async () => {
  const w = await world({ distro: 'noetic' });
  addSources(w, {
    'one/package.xml': manifest('one', '<buildtool_depend>catkin</buildtool_depend>'),
    'one/CMakeLists.txt': `cmake_minimum_required(VERSION 3.10)\nproject(one NONE)\n`,
  });
  await w.ok('tue-make --profile release -n');
  expect(await w.ok('tue-make --profile release --dry-run')).toMatch(/^catkin config/);
  await w.ok('cd dev/system; catkin config --profile release -a --cmake-args -DMINE=ON');
  expect(await w.ok('tue-make --profile release --dry-run')).toMatch(/^catkin build .*=Release /);

  w.write({ 'under/setup.bash': '', 'under/.catkin': '' });
  await w.ok('tue env underlay add under');
  w.write({ [`${PROFILES}/default/config.yaml`]: 'extend_path: /opt/ros/noetic\n' });
  expect(await w.ok('tue-make --dry-run')).toMatch(/^catkin config .* --extend \S+under\n/);
  w.write({ [`${PROFILES}/default/config.yaml`]: 'extend_path: /my/devel\n' });
  expect(await w.ok('tue-make --dry-run')).toMatch(/^catkin build/);
  expect(await w.says('tue-make --dry-run')).toContain('does not extend the underlay');
});

it('takes patterns, paths and names between the flags of catkin', async () => {
  const w = await workspace();
  const words = async (given) => {
    const commands = await w.ok(`cd dev/system/src/arm_tool; ${given.replace(' ', ' --dry-run ')}`);
    return commands.replace(/^[^]* (--jobs \d+|--continue-on-failure) /, '');
  };
  expect(await words("tue-make 'arm_*' '[!a]e?'")).toBe('arm_base arm_tool leg');
  expect(await words('tue-make . ../leg/')).toBe('arm_tool leg');
  expect(await words('tue-make --this --no-deps leg -p 1')).toBe('leg arm_tool --no-deps -p 1');
  expect(await words('tue-make --start-with leg')).toBe('--start-with leg');
  expect(await words('tue-make -DA=1 --make-args all -- --this')).toBe(
    'arm_tool -DA=1 --make-args all --',
  );
  expect(await words("tue-make-test --no-status 'l*'")).toBe('leg --no-status');
  expect(await w.fails("tue-make 'wheel_*'")).toContain("no package 'wheel_*'");
  expect(await w.ok('cd dev/system/src/arm_tool; tue-make --start-with-this -n')).toMatch(
    /\(skip\) arm_base/,
  );
});

it("gives colcon patterns as names, and paths from the user's folder", async () => {
  const w = await world();
  addSources(w, { ...quickPackage('arm_base'), ...quickPackage('arm_tool') });
  expect(await w.ok("tue-make 'arm_*' --dry-run --metas my.meta")).toMatch(
    new RegExp(`--packages-select arm_base arm_tool .*--metas ${w.home}/my.meta`),
  );
  w.write({ 'dev/system/build/arm_base/file': '', 'dev/system/build/leg/file': '' });
  expect(await w.ok("tue make clean 'arm_*' >&2; ls dev/system/build")).toBe('leg');
});
