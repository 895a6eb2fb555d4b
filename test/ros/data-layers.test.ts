import { expect, it } from 'vitest';
import { findPackages } from '../../src/ros/find-packages.js';
import { slow } from '../support/cases.js';
import { serve } from '../support/server.js';
import { hasThrowawayRoot, PROJECT, world } from '../support/world.js';

const FIXTURES = `${PROJECT}/test/fixtures/ros-data`;
const manifest = (name, ...needs) =>
  `<package format="3"><name>${name}</name>${needs.map((one) => `<depend>${one}</depend>`).join('')}</package>`;

async function served() {
  const w = await world();
  const arm = w.remote('arm', {
    'src/driver/package.xml': manifest('arm_driver', 'shell'),
    'msgs/package.xml': manifest('arm_msgs'),
    'old/COLCON_IGNORE': '',
    'old/package.xml': manifest('arm_driver'),
  });
  const release = { packages: ['arm_driver', 'arm_msgs'], version: '1.0.0-1' };
  const repositories = { arm: { release, source: { type: 'git', url: arm.url, version: 'main' } } };
  const server = await serve({
    '/index.yaml':
      'type: index\nversion: 4\ndistributions: {jazzy: {distribution: [jazzy/d.yaml]}}',
    '/jazzy/d.yaml': JSON.stringify({ type: 'distribution', version: 2, repositories }),
    '/keys': 'shell: {debian: [bash], ubuntu: [bash]}',
  });
  await w.ok(`rm -r dev/.env/targets/ros[12]; tue targets add ${server.url}/index.yaml`);
  await w.ok(`tue targets add --rosdep ${server.url.replace('//', '//me:hush@')}/keys`);
  return { w, arm, server };
}

it('resolves what has no recipe, from a cache that runs refresh', async () => {
  const { w, server } = await served();
  expect(await w.ok('tue targets list')).toMatch(
    /^rosdistro +2 targets.*\nrosdep-keys +1 target .*\nbase/,
  );
  expect(await w.says('tue-get install ros-arm_msgs --dry-run')).toContain('ros-jazzy-arm-msgs');
  expect(await w.ok('tue-get show ros-arm_msgs')).toContain("from the layer 'rosdistro'");
  w.write({
    'own/mine/install.yaml': '- {type: target, name: ros-arm_msgs}\n- {type: target, name: shell}',
  });
  expect(await w.ok('tue targets lint own --env dev')).toContain('0 errors');
  expect(await w.fails('tue-get install --from-source shell')).toContain('is a rosdep key');
  server.answers['/keys'] = 'shell: {debian: [dash], ubuntu: [dash]}';
  server.requests.length = 0;
  expect(await w.ok('tue-get install shell --offline >&2; tue-get why bash')).toContain(
    "the layer 'rosdep-keys'",
  );
  expect(server.requests).toEqual([]);
  expect(await w.ok('tue-get update >&2; tue-get why dash')).toContain('asked for by shell');
  delete server.answers['/keys'];
  const stale = await w.says('tue-get update');
  expect([stale.includes('not up to date'), stale.includes('hush')]).toEqual([true, false]);
  w.targets({ 'ros-arm_msgs': '' });
  expect(await w.says('tue-get install ros-arm_msgs --dry-run')).not.toContain(
    'ros-jazzy-arm-msgs',
  );
  await w.ok('tue targets remove rosdep-keys');
  expect(await w.fails('tue-get show shell')).toContain("no target 'shell'");
});

slow('keeps a package from source through update, lock and sync', async () => {
  const { w, arm } = await served();
  await w.ok('tue-get install --from-source arm_driver --dry-run');
  expect(w.has(arm.clone)).toBe(false);
  await w.ok('tue-get install --from-source arm_driver; tue-get lock');
  const link = (env) => w.ok(`readlink -f $(find ${env} -type l -name arm_driver)`);
  expect(await link('dev')).toBe(`${arm.clone}/src/driver`);
  expect(await w.ok('tue-get list-installed -a')).toBe('ros-arm_driver\nshell');
  expect(w.read('dev/tue.lock')).not.toContain('hush');
  arm.git('mv', 'src/driver', 'moved');
  arm.commit({});
  await w.ok('tue-get update; tue-get check');
  expect(await link('dev')).toBe(`${arm.clone}/moved`);
  await w.ok('mkdir none; tue-env init two two --create-virtualenv=false --targets-url=$HOME/none');
  await w.ok('tue-env config two set TUE_ENV_ROS_DISTRO jazzy');
  await w.ok(
    'tue-get sync -e two dev/tue.lock; tue-get lock -e two; cmp dev/tue.lock two/tue.lock',
  );
  expect(await link('two')).toMatch(/src\/driver$/);
  expect(await w.says('tue-get install --no-from-source arm_driver --dry-run')).toContain(
    'ros-jazzy-arm-driver',
  );
  await w.ok('tue-get remove ros-arm_driver');
  expect(await w.says('tue-get install ros-arm_driver --dry-run')).toContain(
    'ros-jazzy-arm-driver',
  );
  expect(await w.fails('tue-get install --from-source arm_drivr')).toContain(
    "Did you mean 'ros-arm_driver'",
  );
});

it.skipIf(!hasThrowawayRoot)('goes back from source to the binary', async () => {
  const { w } = await served();
  // The binary is in no archive here, so an empty package stands in for it.
  w.write({
    'deb/DEBIAN/control':
      'Package: ros-jazzy-arm-msgs\nVersion: 1\nArchitecture: all\nDescription: test\n',
  });
  await w.ok('dpkg-deb -b deb a.deb; dpkg -i a.deb; tue-get install --from-source arm_msgs');
  await w.ok('tue-get install --no-from-source arm_msgs; tue-get update');
  expect(await w.ok('find dev -type l -name arm_msgs')).toBe('');
  expect(await w.ok('tue-get why ros-jazzy-arm-msgs')).toContain('asked for by ros-arm_msgs');
});

it('reads format 1', async () => {
  const w = await world();
  expect(await w.ok(`cp -r ${FIXTURES}-1/* dev/.env; tue-get show ros-arm_msgs`)).toContain(
    'name: arm-msgs',
  );
});

it('asks for the token of a layer that a lock names', async () => {
  const w = await world();
  const server = await serve({ '/keys?token=hush': 'shell: {debian: [bash], ubuntu: [bash]}' });
  const add = `tue targets add --rosdep --name keys '${server.url}/keys?token=hush'`;
  await w.ok(`${add}; tue-get install shell; tue-get lock; tue targets remove keys`);
  expect(await w.fails('tue-get sync')).toContain("the layer 'keys' needs a token");
  await w.ok(`${add}; tue-get sync`);
});

it('imports recipes, and never over one that exists', async () => {
  const w = await world();
  const arm = w.remote('arm', {
    'a/package.xml': manifest('one'),
    'b/package.xml': manifest('two'),
    'c/package.xml': manifest('one'),
  });
  const notes = w.remote('notes');
  w.targets({ 'ros-two': '# mine' });
  w.write({
    'my.repos': `repositories:\n  arm: {type: git, url: '${arm.url}'}\n  x/notes: {type: git, url: '${notes.url}'}\n  old: {type: git, url: '${w.home}/gone'}`,
  });
  const run = (words) => `tue targets import ${words} --into dev/.env/targets`;
  expect(await w.fails(run('my.repos'))).toMatch(
    /^(?=[^]*'old': cannot)(?=[^]*c\/package.xml: .* also in a)[^]*Kept the existing ros-two/,
  );
  expect(w.read('dev/.env/targets/ros-two/install.yaml')).toBe('# mine');
  expect(await w.ok('tue-get install ros-one notes >&2; tue-get show ros-one')).toContain(
    'sub-dir: a',
  );
  expect(await w.ok(run(`${FIXTURES}/legacy.rosdistro robot`))).toBe(
    'Wrote 3 recipes: ros-base, ros-arm, electric-robot',
  );
  expect(await w.ok(run(`${FIXTURES}/index.yaml 'arm_*' --dry-run`))).toContain(
    'Would write 2 recipes',
  );
  expect(w.has('dev/.env/targets/ros-arm_msgs')).toBe(false);
  await w.ok(run(`${FIXTURES}/rosdep.yaml by-release`));
  expect(await w.says('tue-get install by-release --dry-run --os noble')).toMatch(/libextra/);
  expect(await w.fails('tue-get install by-release --dry-run --os focal')).toContain(
    "no branch for 'focal'",
  );
});

it('finds each package once, through links and loops', async () => {
  const w = await world({ empty: true });
  w.write({
    'src/z/package.xml': manifest('z'),
    'src/z/in/package.xml': '',
    'out/package.xml': manifest('out'),
  });
  await w.ok(
    'cd src; ln -s z a; ln -s . loop; ln -s ../out b; mkdir no; touch no/{AMENT_IGNORE,package.xml}',
  );
  expect(findPackages(`${w.home}/src`).map(({ dir }) => dir)).toEqual([
    `${w.home}/src/b`,
    `${w.home}/src/z`,
  ]);
});
