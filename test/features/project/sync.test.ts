import { expect, it } from 'vitest';
import { slow } from '../../support/cases.js';
import { deb, wheel } from '../../support/packages.js';
import { commitsIn, lockIn, projectWorld, withQuickVenv } from '../../support/project.js';
import { manifest, named } from '../../support/recipes.js';
import { hasThrowawayRoot, world } from '../../support/world.js';

it('syncs from a subfolder, keeps the lock while upstream moves, and leaves all else alone', async () => {
  const { w, a, b, targets } = await projectWorld(' [ros-a]');
  w.write({ 'app/.env': 'KEY=1\n', 'app/doc/': '' });
  const leaking = { TUE_ENV: 'dev', TUE_ENV_REPOS_DIR: `${w.dir}/repos`, TUE_ENV_ROS_VERSION: '1' };
  await w.ok('cd app/doc; git init -q ..; tue sync', leaking);
  const [lock, commits] = [w.read('app/tue.lock'), commitsIn(w)];
  expect(await w.ok('git -C app status --porcelain')).toBe('?? .env\n?? tue.lock\n?? tue.yaml');
  expect([w.list('.tue/user/envs'), w.list('dev')]).toEqual([['dev'], ['.env']]);
  expect((await w.json('cd app/doc; tue env info', leaking)).dir).toBe(`${w.home}/app/.tue`);

  a.commit({});
  targets.commit({});
  await w.ok('cd app; tue sync --locked');
  expect(w.read('app/tue.lock')).toBe(lock);

  w.write({ 'app/tue.yaml': w.read('app/tue.yaml').replace('ros-a', 'ros-a, ros-b') });
  expect(await w.fails('cd app; tue sync --locked')).toContain("a change in 'install'");
  await w.ok('cd app; tue sync');
  expect(commitsIn(w)).toEqual({ ...commits, b: b.git('rev-parse', 'HEAD') });
});

it('creates nothing for --locked without a lock, a dry run, or a faulty entry', async () => {
  const w = await world({ empty: true });
  const file = 'targets: ./targets\ninstall:\n  - one\n';
  w.write({ 'app/tue.yaml': file, 'app/targets/one/install.yaml': '' });
  expect(await w.fails('cd app; tue sync --locked')).toContain('tue.lock does not exist');
  expect(await w.says('cd app; tue install one --dry-run')).toContain('would write');
  w.write({ 'app/tue.yaml': `${file}ros-distro: humble\nros-version: 1\n` });
  expect(await w.fails('cd app; tue sync')).toContain('tue.yaml:5:14: humble is a distro of ROS 2');
  w.write({ 'app/tue.yaml': `${file}  - type: sistem\n    name: tree\n` });
  expect(await w.fails('cd app; tue sync')).toMatch(/tue\.yaml:4:11.*unknown entry type/s);
  expect([w.list('app'), w.has('.tue')]).toEqual([['targets', 'tue.yaml'], false]);
  w.write({ 'app/tue.lock': '<<<<<<< HEAD\n' });
  expect(await w.fails('cd app; tue sync')).toMatch(/merge conflict.*git checkout/s);
});

it('installs, updates and removes one target, and moves nothing else', async () => {
  const { w, a, b, c, targets } = await projectWorld('\n  - ros-a # the arm\n# the end', {
    'broken/install.bash': 'exit 1',
  });
  await w.ok('cd app; tue sync');
  const [file, lock, old] = [w.read('app/tue.yaml'), w.read('app/tue.lock'), commitsIn(w)];
  const [nextA, nextC] = [a.commit({}), c.commit({})];
  targets.commit({});
  await w.fails('cd app; tue install broken');
  expect([w.read('app/tue.yaml'), w.read('app/tue.lock')]).toEqual([file, lock]);

  expect(await w.ok('cd app; tue install ros-b')).toMatch(/^Installed: ros-b \(/);
  expect(w.read('app/tue.yaml')).toBe(file.replace('arm\n', 'arm\n  - ros-b\n'));
  const oldB = b.git('rev-parse', 'HEAD');
  b.commit({});
  await w.ok('cd app; tue update ros-a');
  expect(commitsIn(w)).toEqual({ targets: old.targets, a: nextA, b: oldB, c: nextC });

  const said = await w.says('cd app; tue remove ros-b');
  expect(said).toContain('orphaned repositories');
  expect(said).not.toContain('no longer needed: ros-b');
  expect(w.read('app/tue.yaml')).toBe(file);
  expect(commitsIn(w)).toEqual({ targets: old.targets, a: nextA, c: nextC });
});

it("serves the packages in src/ from the project's own targets, also in a copy", async () => {
  const w = await world({ empty: true });
  w.write({
    'app/tue.yaml':
      'ros-distro: debian\nros-version: 1\ntargets: targets\ninstall: []\nworkspace: .\n',
    'app/targets/ros-own/install.yaml': `- type: ros\n  source: {type: git, url: file:///gone}`,
    'app/targets/ros1/install.yaml': '',
    'app/targets/tool/install.bash': 'cd /; tue env info --json > "$WORLD/seen"',
    'app/targets/more/install.yaml': named('target tool'),
    'app/src/own/package.xml': manifest('own', 'tool'),
  });
  await withQuickVenv(w, 'app');
  await w.ok('cd app; git init -q; git add -A :!.tue; git commit -qm Start; tue sync');
  expect(JSON.parse(w.read('../seen')).dir).toBe(`${w.home}/app/.tue`);
  expect(w.read('app/tue.lock')).not.toContain(w.root);
  expect(lockIn(w).targets).toEqual({ url: null, commit: null });
  expect(lockIn(w).ros).toEqual({ distro: 'debian', version: '1' });
  expect(await w.ok('cd app; tue get show tue.yaml ros-own')).toMatch(/workspace: .*<name>own/s);
  expect(await w.json('cd app; tue env list')).toMatchObject([{ name: 'project:app' }]);

  w.write({ 'app/src/own/package.xml': manifest('own', 'more') });
  expect(await w.fails('cd app; tue sync --locked')).toContain('the packages of the workspace');
  expect(await w.fails('cp -a app copy; cd copy; tue run true')).toContain('moved or copied');
});

it('locks a source with a relative path so that the project can lie anywhere', async () => {
  const w = await world({ empty: true });
  const lib = w.remote('lib', { file: '' });
  w.write({
    'one/app/tue.yaml': 'ros-distro: debian\ntargets: own\ninstall: [{type: git, url: ../lib}]\n',
    'one/app/own/spare/install.yaml': '',
  });
  await withQuickVenv(w, 'one/app');
  await w.ok(`git clone -q --bare ${lib.url} one/lib; cd one/app; tue sync`);
  const lock = w.read('one/app/tue.lock');
  expect(lock).not.toContain(w.root);

  lib.commit({});
  await w.ok(`mkdir -p two/app; git clone -q --bare ${lib.url} two/lib; cp -r one/app/* two/app`);
  await withQuickVenv(w, 'two/app');
  await w.ok('cd two/app; tue sync --locked; tue get lock');
  expect(w.read('two/app/tue.lock')).toBe(lock);
});

/** `npm run test:slow` runs these too. */

slow.skipIf(!hasThrowawayRoot)(
  'brings back the dependencies that were removed by hand',
  async () => {
    const w = await world({ empty: true });
    deb(w, 't-app', { Recommends: 't-nice' });
    deb(w, 't-nice');
    wheel(w, 't-a', '1.0', 'Requires-Dist: t-dep\n');
    wheel(w, 't-dep');
    w.write({
      'app/tue.yaml': 'ros-distro: debian\ntargets: own\ninstall: [top]\n',
      'app/own/top/install.yaml': named('system t-app', 'pip t-a'),
      'app/own/more/install.yaml': '',
    });
    await withQuickVenv(w, 'app');
    await w.ok('apt-get update; cd app; tue sync');
    const packages = () => Object.values(lockIn(w).platforms)[0].packages;
    const before = packages();
    await w.ok('dpkg --purge t-nice; rm -r app/.tue/.env/venv/lib/*/site-packages/t_dep*');
    expect(await w.says('cd app; tue get lock --dry-run')).toMatch(
      /'t-nice' is no.*'t-dep' is no/s,
    );
    await w.ok('cd app; tue install more');
    expect(packages()).toEqual(before);
  },
);
