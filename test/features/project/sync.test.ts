import { expect, it } from 'vitest';
import { commitsIn, lockIn, projectWorld, withQuickVenv } from '../../support/project.js';
import { manifest, named } from '../../support/recipes.js';
import { world } from '../../support/world.js';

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
  w.write({ 'app/tue.yaml': `${file}  - type: sistem\n    name: tree\n` });
  expect(await w.fails('cd app; tue sync')).toMatch(/tue\.yaml:4:11.*unknown entry type/s);
  expect([w.list('app'), w.has('.tue')]).toEqual([['targets', 'tue.yaml'], false]);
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

  await w.ok('cd app; tue install ros-b');
  expect(w.read('app/tue.yaml')).toBe(file.replace('arm\n', 'arm\n  - ros-b\n'));
  const oldB = b.git('rev-parse', 'HEAD');
  b.commit({});
  await w.ok('cd app; tue update ros-a');
  expect(commitsIn(w)).toEqual({ targets: old.targets, a: nextA, b: oldB, c: nextC });

  await w.ok('cd app; tue remove ros-b');
  expect(w.read('app/tue.yaml')).toBe(file);
  expect(commitsIn(w)).toEqual({ targets: old.targets, a: nextA, c: nextC });
});

it("serves the packages in src/ from the project's own targets, also in a copy", async () => {
  const w = await world({ empty: true });
  w.write({
    'app/tue.yaml': 'ros-distro: debian\ntargets: targets\ninstall: []\nworkspace: .\n',
    'app/targets/ros-own/install.yaml': `- type: ros\n  source: {type: git, url: file:///gone}`,
    'app/targets/ros2/install.yaml': '',
    'app/targets/tool/install.bash': 'cd /; tue env info --json > "$WORLD/seen"',
    'app/targets/more/install.yaml': named('target tool'),
    'app/src/own/package.xml': manifest('own', 'tool'),
  });
  await withQuickVenv(w, 'app');
  await w.ok('cd app; git init -q; git add -A :!.tue; git commit -qm Start; tue sync');
  expect(JSON.parse(w.read('../seen')).dir).toBe(`${w.home}/app/.tue`);
  expect(w.read('app/tue.lock')).not.toContain(w.root);
  expect(lockIn(w).targets).toEqual({ url: null, commit: null });

  w.write({ 'app/src/own/package.xml': manifest('own', 'more') });
  expect(await w.fails('cd app; tue sync --locked')).toContain('the packages of the workspace');
  expect(await w.fails('cp -a app copy; cd copy; tue run true')).toContain('moved or copied');
});
