import fs from 'node:fs';
import { expect, it } from 'vitest';
import { rosDataSettings } from '../../src/schema/ros-data.js';
import { slow } from '../support/cases.js';
import { deb } from '../support/packages.js';
import { hasThrowawayRoot, PROJECT, world } from '../support/world.js';

const RECURSIVE = 'tue-get install --from-source --recursive';

/** A CMake package that fails to build unless all that it needs has been built. */
function cmake(folder: string, name: string, needs: string[] = [], more = '') {
  const depends = needs.map((one) => `<depend>${one}</depend>`).join('');
  return {
    [`${folder}package.xml`]: `<package format="3"><name>${name}</name><version>1.0.0</version>
      <description>d</description><maintainer email="a@example.org">a</maintainer><license>MIT</license>
      ${depends}${more}<export><build_type>cmake</build_type></export></package>`,
    [`${folder}CMakeLists.txt`]: `cmake_minimum_required(VERSION 3.10)\nproject(${name} NONE)
      ${needs.map((one) => `find_package(${one} REQUIRED)`).join('\n')}
      install(FILES ${name}Config.cmake DESTINATION share/${name}/cmake)\n`,
    [`${folder}${name}Config.cmake`]: '',
  };
}

/** app → arm_driver → arm_msgs → units. `viewer` needs `units` too, and `extra` has no release. */
async function indexed() {
  const w = await world();
  const others = '<depend>shell</depend><depend condition="$ROS_VERSION == 1">viewer</depend>';
  const remotes = {
    app: w.remote('app', cmake('', 'app', ['arm_driver'], others)),
    arm: w.remote('arm', {
      ...cmake('driver/', 'arm_driver', ['arm_msgs']),
      ...cmake('msgs/', 'arm_msgs', ['units']),
      ...cmake('gui/', 'arm_gui'),
    }),
    units: w.remote('units', cmake('src/units/', 'units')),
    viewer: w.remote('viewer', cmake('', 'viewer', ['units'])),
    extra: w.remote('extra', cmake('', 'extra')),
  };
  const version = '1.0.0-1';
  const releases = {
    app: { version },
    arm: { version, packages: ['arm_driver', 'arm_msgs', 'arm_gui'] },
    units: { version },
    viewer: { version },
  };
  const repositories: Record<string, unknown> = {};
  for (const [name, { url }] of Object.entries(remotes)) {
    repositories[name] = { release: releases[name], source: { type: 'git', url, version: 'main' } };
  }
  const publish = () =>
    w.write({ 'index.yaml': JSON.stringify({ type: 'distribution', version: 2, repositories }) });
  publish();
  w.write({ 'keys.yaml': 'shell: {debian: [bash], ubuntu: [bash]}' });
  w.targets({
    ros2: '- {type: system, name: dash}\n- {type: ros, source: {type: system, name: ros-base}}',
  });
  await w.ok('tue targets add index.yaml; tue targets add keys.yaml');
  const links = (env = 'dev') => w.list(`${env}/system/src`).join(' ');
  const planned = async (command) => (await w.json(`${command} --dry-run`)).packages.system.sort();
  return { w, ...remotes, repositories, publish, links, planned };
}

it('builds a package three levels deep with real colcon, and without a ROS binary', async () => {
  const { w, links } = await indexed();
  expect(await w.fails('tue-get install --recursive app', 2)).toContain('needs --from-source');
  await w.ok(`${RECURSIVE} app`);
  expect(links()).toBe('app arm_driver arm_msgs units');
  expect(await w.says('tue-make')).toContain('4 packages finished');
  expect(w.has('dev/system/install/share/app/cmake/appConfig.cmake')).toBe(true);
  expect(w.calls().filter((call) => call.startsWith('apt-get'))).toEqual([]);
  expect(w.read('dev/.env/state.json')).not.toContain('ros-jazzy');
});

slow(
  'shows the whole plan of a deep graph with a cycle, from one clone of each repository',
  async () => {
    const { w, units, links } = await indexed();
    units.commit(cmake('src/units/', 'units', ['extra', 'app']));
    w.program('git', 'exec /usr/bin/git "$@"');
    const plan = await w.says(`${RECURSIVE} app --dry-run`);
    expect(plan).toContain('depend on each other');
    expect(plan).toContain('src/extra');
    expect(w.calls().filter((call) => / clone /.test(call))).toHaveLength(4);
    expect([links(), w.has(units.clone)]).toEqual(['', false]);
  },
);

slow('leaves out ros-base of the built-in target, unless another target needs it', async () => {
  const { w, planned } = await indexed();
  await w.ok(`cp -r ${PROJECT}/targets/ros2* dev/.env/targets`);
  const binaries = async (command) => (await planned(command)).filter((one) => /^ros-/.test(one));
  expect(await binaries(`${RECURSIVE} app --os noble`)).toEqual([]);
  expect(await planned(`${RECURSIVE} app --os trixie`)).toContain('colcon');
  w.targets({ ros2: '- {type: ros, source: {type: system, name: ros-base}}' });
  await w.ok(`${RECURSIVE} app`);
  expect(await binaries('tue-get install ros-viewer --os noble')).toEqual([
    'ros-jazzy-ros-base',
    'ros-jazzy-viewer',
  ]);
});

slow('names the way to a dependency that cannot be cloned, and changes nothing', async () => {
  const { w, units, links } = await indexed();
  const said = await w.fails(`rm -r ${units.dir}; ${RECURSIVE} app`);
  expect(said).toMatch(/cannot clone[^]*ros-app.*ros-arm_driver.*ros-arm_msgs.*ros-units/);
  expect([links(), w.has('dev/repos')]).toEqual(['', false]);
});

slow('follows recipes, and lets them win', async () => {
  const { w, viewer, planned, links } = await indexed();
  w.targets({
    'ros-viewer': `- {type: ros, source: {type: git, url: '${viewer.url}'}}`,
    'ros-arm_msgs': '- {type: ros, source: {type: system, name: arm-msgs}}',
    robot: '- {type: target, name: ros-viewer}',
  });
  expect(await planned(`${RECURSIVE} app --os noble`)).toContain('ros-jazzy-arm-msgs');
  expect(await w.says(`${RECURSIVE} app --dry-run --os noble`)).toContain('does not replace');
  await w.ok(`${RECURSIVE} robot`);
  viewer.commit(cmake('', 'viewer', ['units', 'arm_gui']));
  await w.ok('tue-get update ros-viewer');
  expect(links()).toBe('arm_gui units viewer');
});

slow('keeps the choice through update, lock, sync, pack and remove', async () => {
  const { w, units, arm, links, planned } = await indexed();
  await w.ok(`${RECURSIVE} app; tue-get lock; tue-get pack --output all.tar`);
  for (const name of ['two', 'three']) {
    await w.ok(`tue-env init ${name} ${name} --create-virtualenv=false --targets-url=$HOME/dev/.env/targets
      tue-env config ${name} set TUE_ENV_ROS_DISTRO jazzy`);
  }
  await w.ok('tue-get sync -e two dev/tue.lock; tue-get check -e two --lock dev/tue.lock');
  await w.ok('tue-get sync -e three --offline all.tar');
  expect([links('two'), links('three')]).toEqual([links(), links()]);

  units.commit(cmake('src/units/', 'units', ['extra']));
  arm.git('mv', 'msgs', 'moved');
  arm.commit(cmake('driver/', 'arm_driver', ['arm_msgs', 'arm_gui']));
  await w.ok('tue-get update ros-units; tue-get update -e two; tue-get check -e two');
  expect(links()).toBe('app arm_driver arm_msgs extra units');
  expect(links('two')).toBe('app arm_driver arm_gui arm_msgs extra units');
  expect(await w.fails('tue-get lock --check')).toContain('source of');
  await w.ok('tue-get remove ros-app --purge --yes');
  expect(links()).toBe('');
  expect(await planned('tue-get install ros-units --os noble')).toContain('ros-jazzy-units');
});

slow('takes release tags where the index has no source, or the source no package.xml', async () => {
  const { w, repositories, publish, links } = await indexed();
  const release = w.remote('all-release');
  const needs = { arm_driver: ['arm_msgs'], arm_msgs: ['units'], units: [] };
  const tagged = (name, version) => {
    const commit = release.branch(name, cmake('', name, needs[name]));
    release.git('tag', `release/jazzy/${name}/${version}`, commit);
  };
  for (const name of Object.keys(needs)) tagged(name, '1.0.0-1');
  const tags = { release: 'release/jazzy/{package}/{version}' };
  const entry = { url: release.url, version: '1.0.0-1', tags };
  repositories.arm = { release: { ...entry, packages: ['arm_driver', 'arm_msgs'] } };
  repositories.units = { release: { version: '1.0.0-1' } };
  publish();
  expect(await w.fails(`${RECURSIVE} app`)).toContain(
    "no git repository for the source of 'units'",
  );

  const source = { type: 'git', url: w.remote('plain').url };
  repositories.units = { release: entry, source };
  publish();
  await w.ok(`${RECURSIVE} app; tue-make; tue-get lock; tue-get sync --offline`);
  expect(links()).toBe('app arm_driver arm_msgs units');
  expect(w.list(`dev/repos/local${w.root}/remotes`)).not.toContain('plain');
  tagged('units', '1.1.0-1');
  repositories.units = { release: { ...entry, version: '1.1.0-1' }, source };
  publish();
  await w.ok('tue-get update; tue-get check');
  expect(await w.ok('git -C dev/system/src/units tag --points-at HEAD')).toContain('1.1.0-1');
});

it('reads a stored recursive choice', () => {
  const stored = JSON.parse(
    fs.readFileSync(`${PROJECT}/test/fixtures/ros-data-recursive.json`, 'utf8'),
  );
  expect(rosDataSettings.parse(stored)).toEqual(stored);
});

slow('keeps the choice in a project', async () => {
  const { w, units } = await indexed();
  w.write({
    'p/tue.yaml': 'version: 1\nros-distro: jazzy\ninstall: []\ntargets: [../dev/.env/targets]\n',
  });
  await w.ok(`cd p; tue sync; tue targets add ../index.yaml; tue targets add ../keys.yaml`);
  await w.ok('cd p; tue install --from-source --recursive app; rm -rf .tue; tue sync --locked');
  units.commit(cmake('src/units/', 'units', ['extra']));
  await w.ok('cd p; tue update');
  expect(JSON.parse(w.read('p/tue.lock')).recursive).toEqual({
    targets: ['ros-app'],
    inherited: ['arm_driver', 'arm_msgs', 'extra', 'units'],
  });
});

if (hasThrowawayRoot) {
  slow('goes from binaries to source and back, and keeps a choice of its own', async () => {
    const { w, links } = await indexed();
    for (const name of ['ros-base', 'app', 'units', 'arm-msgs']) deb(w, `ros-jazzy-${name}`);
    await w.ok('tue-get install ros-app; tue-get install --from-source viewer');
    await w.ok(`${RECURSIVE} app; tue-get update`);
    expect(links()).toBe('app arm_driver arm_msgs units viewer');
    expect(await w.fails('tue-get install --no-from-source units')).toContain(
      'ros-units comes from source as a dependency of ros-app',
    );
    await w.ok('tue-get install --no-from-source app');
    expect(links()).toBe('units viewer');
    await w.ok('tue-get update; tue-get check');
    expect(links()).toBe('viewer');
    expect(w.read('dev/.env/ros-data.json')).not.toContain('recursive');
  });
}
