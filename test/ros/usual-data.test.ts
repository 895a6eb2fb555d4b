import { expect, it } from 'vitest';
import { deb } from '../support/packages.js';
import { manifest } from '../support/recipes.js';
import { serve } from '../support/server.js';
import { hasThrowawayRoot, world } from '../support/world.js';

const rule = (key, name) => `${key}: {debian: [${name}], ubuntu: [${name}]}\n`;

/** A new environment, on a machine whose ROS data come from a local server. */
async function newEnvironment({ distro = 'jazzy', targets = '--targets-url=builtin' } = {}) {
  const w = await world({ empty: true });
  const repositories = { rclcpp: { release: { version: '1.0.0-1' } } };
  const server = await serve({
    '/index.yaml': 'type: index\nversion: 4\ndistributions: {jazzy: {distribution: [d.yaml]}}',
    '/d.yaml': JSON.stringify({ type: 'distribution', version: 2, repositories }),
    '/base.yaml': rule('shell', 'dash') + rule('archiver', 'tar'),
    '/own.yaml': rule('shell', 'bash'),
  });
  w.write({
    'lists/10-own.list': `# ours\nyaml ${server.url}/own.yaml\nyaml ${server.url}/mac.yaml osx\n`,
    'lists/20-default.list': `yaml ${server.url}/base.yaml\ngbpdistro ${server.url}/old.yaml\n`,
    'team/plain/install.yaml': '- {type: system, name: bash}',
    'team/needy/install.yaml': '- {type: target, name: archiver}',
  });
  Object.assign(w.variables, {
    TUE_ENV_FETCH_ROS_DATA: '',
    ROSDISTRO_INDEX_URL: `${server.url}/index.yaml`,
    ROSDEP_SOURCE_PATH: `${w.home}/lists`,
  });
  await w.ok(`tue-env init dev dev --create-virtualenv=false --ros-distro ${distro} ${targets}`);
  return { w, server };
}

it('fetches when a name is first not found, and locks the layers', async () => {
  const { w, server } = await newEnvironment({ targets: '' });
  await w.ok('tue targets add ./team; tue-get install plain');
  expect(server.requests).toEqual([]);

  w.write({ 'app/package.xml': manifest('app', 'rclcpp', 'shell') });
  const plan = await w.json('tue-get install --deps-of app --dry-run --os noble');
  expect(plan.packages.system).toEqual(expect.arrayContaining(['ros-jazzy-rclcpp', 'bash']));
  expect(plan.packages.system).not.toContain('dash');
  expect(await w.fails('tue-get install ros-rclcp')).toContain("Did you mean 'ros-rclcpp'");
  expect(w.has('dev/.env/ros-data')).toBe(false);

  await w.ok('tue-get install needy; tue-get lock');
  const names = JSON.parse(w.read('dev/tue.lock')).rosData.map(({ name }) => name);
  expect(names).toEqual(['rosdistro', 'rosdep-base', 'rosdep-own']);
  expect(await w.fails('tue targets remove rosdep-base; tue-get install archiver')).toContain(
    'tue targets add --ros',
  );
});

it('says which name was not found, and why the data could not be had', async () => {
  const { w } = await newEnvironment();
  expect(await w.fails('tue-get install shell --offline')).toMatch(
    /there is no target 'shell', and ROS's package data could not be fetched: .* is offline/,
  );
});

it("gives the command that adds the data to a team's own targets", async () => {
  const { w, server } = await newEnvironment({ targets: '--targets-url=$HOME/team' });
  expect(await w.fails('tue-get install needy')).toMatch(/: tue targets add --ros$/m);
  expect(server.requests).toEqual([]);
  await w.ok('tue targets add --ros; tue-get install needy');
});

it.skipIf(!hasThrowawayRoot)("takes Debian's rules from apt, with no other network", async () => {
  const { w, server } = await newEnvironment({ distro: 'debian' });
  delete server.answers['/base.yaml'];
  const rules = { 'usr/share/python3-rosdep2/debian.yaml': 'roscpp: {debian: [t-roscpp]}' };
  deb(w, 'python3-rosdep2', { Version: '99' }, rules);
  deb(w, 't-roscpp');
  await w.ok('rm -rf /usr/share/python3-rosdep2');
  w.write({ 'app/package.xml': manifest('app', 'roscpp') });
  const said = await w.says('tue-get install --deps-of app --dry-run');
  for (const words of ['t-roscpp', 'ros2 roscpp', 'going on without rosdep-base']) {
    expect(said).toContain(words);
  }
  expect(w.has('dev/.env/ros-data.json')).toBe(false);
});

it.each([
  ['by name', 'tue-install-target archiver'],
  ['through a recipe', 'tue-install-target needy'],
  ['through a manifest', 'tue-install-target ros-app'],
])("fetches for a script's call: %s", async (_, script) => {
  const { w } = await newEnvironment();
  w.write({
    'team/top/install.bash': script,
    'team/ros2/install.yaml': '',
    'team/ros-app/install.yaml': '- {type: ros, source: {type: path, path: ./app}}',
    'team/ros-app/app/package.xml': manifest('app', 'archiver'),
  });
  await w.ok('tue targets add ./team; tue-get install top');
  expect(w.has('dev/.env/dependencies/archiver')).toBe(true);
});

it.skipIf(!hasThrowawayRoot)('installs no curl for the sake of a misspelt recipe', async () => {
  const { w } = await newEnvironment();
  await w.ok('dpkg --remove --force-depends curl');
  const said = await w.fails('tue-get install tue-dve');
  expect(said).toMatch(/curl is not installed[^]*Did you mean 'tue-dev'/);
  expect(w.calls()).toEqual([]);
});
