import { createHash, randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { expect, it } from 'vitest';
import { cases } from '../../support/cases.js';
import { deb, installedDebs, quickVenv, wheel } from '../../support/packages.js';
import { manifest, named, recipe, rosGit } from '../../support/recipes.js';
import { serve } from '../../support/server.js';
import { Upstream } from '../../support/upstream.js';
import { worldWithVendor } from '../../support/vendor.js';
import { hasThrowawayRoot, world } from '../../support/world.js';
import { carry, cutOff, reconnect, robotWith, SRC } from './robot.js';

const noise = () => randomBytes(200_000).toString('base64');

it('installs git sources with submodules on a new machine, then a thin pack, and then updates online', async () => {
  const w = await world();
  const [inner, middle] = [w.remote('inner', { deep: noise() }), w.remote('middle')];
  const arm = w.remote('arm', { 'package.xml': manifest('arm'), mesh: noise() });
  middle.git('submodule', 'add', inner.dir, 'inner');
  middle.commit({});
  arm.git('checkout', '-qb', 'dev');
  arm.git('submodule', 'add', '../middle', 'middle');
  arm.commit({});
  arm.git('tag', '-a', '-m', 'First', 'v1');
  arm.git('checkout', '-q', 'main');
  const targets = w.remote('targets', {
    'ros-arm/install.yaml': rosGit(arm.url, { version: 'dev' }),
    'ros2/install.bash': 'true\n',
  });
  await w.ok(`tue-env init-targets ${targets.url}; tue-get install ros-arm; tue-get lock`);
  const packed = await w.ok('tue-get pack --output one.tar');
  const sum = createHash('sha256').update(fs.readFileSync(`${w.home}/one.tar`));
  expect(packed).toContain(`SHA-256: ${sum.digest('hex')}`);
  expect(packed).toMatch(/may still need a network:\n +script +ros2\/install.bash/);

  inner.commit({ newer: '' });
  middle.git('submodule', 'update', '--remote');
  middle.commit({});
  arm.git('checkout', '-q', 'dev');
  arm.git('submodule', 'update', '--remote');
  const second = arm.commit({});
  await w.ok('tue-get update; tue-get lock; tue-get pack --output two.tar --since one.tar');
  expect(fs.statSync(`${w.home}/two.tar`).size).toBeLessThan(50_000);

  const robot = await robotWith(w, 'one.tar', 'two.tar');
  expect(await robot.fails('tue-get sync two.tar --offline')).toMatch(/--since.*lacks.*targets/);
  const plan = await robot.json('tue-get sync one.tar --offline --dry-run');
  expect([plan.requested, robot.has('ros'), robot.has('.tue')]).toEqual([
    ['ros-arm'],
    false,
    false,
  ]);

  await robot.ok('tue-get sync one.tar --offline');
  const inArm = (script: string) => robot.ok(`cd ${SRC}/arm; ${script}`);
  expect(await inArm('git describe; git branch --show-current')).toBe('v1\ndev');
  const urls =
    'git remote get-url origin; git submodule -q foreach --recursive git remote get-url origin';
  expect((await inArm(urls)).split('\n')).toEqual([arm.url, middle.url, inner.dir]);

  await robot.ok('tue-get sync two.tar --offline; tue-get check --lock two.tar');
  expect(await inArm('git rev-parse HEAD; ls middle/inner')).toBe(`${second}\ndeep\nnewer`);
  expect(robot.list('.cache/tue').filter((name) => name.includes('pack'))).toEqual([]);

  reconnect(w);
  const third = arm.commit({ README: 'third' });
  expect(await robot.says('tue-get update')).not.toContain('warning');
  expect(await inArm('git rev-parse HEAD')).toBe(third);
});

it('carries plain folders, archives and ROS data, without credentials', async () => {
  const w = await world();
  const up = new Upstream(w, 'tar');
  up.commit({ 'package.xml': manifest('a', 'a-key'), file: 'from the archive' });
  const server = await serve({
    '/a.tar.gz': fs.readFileSync(up.url.replace('file://', '')),
    '/rules.yaml': 'a-key:\n  debian: []\n  ubuntu: []\n',
  });
  const url = server.url.replace('//', '//me:hunter2@');
  w.write({
    'private/ros-a/install.yaml': recipe({
      type: 'ros',
      source: { type: 'tar', url: `${url}/a.tar.gz` },
    }),
  });
  w.write({ 'private/.netrc': 'password hunter2' });
  await w.ok(`tue targets add private; tue targets add ${url}/rules.yaml
    tue-get install ros-a; tue-get pack --output pack.tar`);
  expect(w.read('pack.tar')).not.toContain('hunter2');

  const robot = await robotWith(w, 'pack.tar');
  server.requests.length = 0;
  await robot.ok('tue-get sync pack.tar --offline; tue-get check --lock');
  expect([robot.read(`${SRC}/a/file`), server.requests]).toEqual(['from the archive', []]);

  robot.write({ 'ros/jazzy/.env/layers/private/mine/install.yaml': '' });
  const kept = /'private' differs from the pack's, and is kept as (\S+)/.exec(
    await robot.says('tue-get sync pack.tar --offline'),
  );
  expect(robot.has(`${kept[1]}/mine`)).toBe(true);
});

it.runIf(hasThrowawayRoot)('installs debs, a package file and apt sources', async () => {
  const { w, source, release } = await worldWithVendor();
  await release('t-vendor');
  deb(w, 't-base');
  deb(w, 't-top', { Depends: 't-base' });
  fs.copyFileSync(deb(w, 't-loose'), `${w.home}/loose.deb`);
  const line = `deb [trusted=yes] file://${w.root}/extra ./`;
  w.write({ '../extra/Packages': '' });
  await w.ok(`echo '${line}' >> /etc/apt/sources.list`);
  w.targets({
    top: recipe(source) + named('system t-top t-vendor', `ppa ${line}`, 'dpkg ~/loose.deb'),
  });
  await w.ok('tue-get install top; tue-get lock; tue-get pack --output pack.tar; rm -r vendor');

  const robot = await robotWith(w, 'pack.tar');
  await robot.ok('tue-get sync pack.tar --offline; tue-get check --lock');
  expect(await installedDebs(robot)).toEqual(['t-base', 't-loose', 't-top', 't-vendor']);
  expect(await robot.ok('cat /etc/apt/sources.list.d/*')).toMatch(/extra \.\/\n.*vendor.gpg/);
});

it.each(cases([], ['sparse', 'whole']))('carries the LFS files of a %s clone', async (how) => {
  const w = await world();
  await w.ok('git lfs install');
  const attributes = '*.bin filter=lfs diff=lfs merge=lfs -text\n';
  const models = w.remote('models', { '.gitattributes': attributes, 'net.bin': 'weights' });
  const repo = w.remote('a', {
    'a/package.xml': manifest('a'),
    'a/.gitattributes': attributes,
    'a/mesh.bin': 'first mesh',
    'b/other.bin': 'no LFS file',
  });
  repo.git('submodule', 'add', models.url, 'models');
  repo.commit({ 'a/mesh.bin': 'mesh' });
  w.targets({ 'ros-a': rosGit(repo.url, { 'sub-dir': 'a' }) });
  const variables = { TUE_ENV_SPARSE_CHECKOUT: `${how === 'sparse'}` };
  await w.ok('tue-get install ros-a; tue-get lock; tue-get pack -o one.tar', variables);
  repo.commit({ 'a/more.bin': 'more' });
  await w.ok('tue-get update; tue-get lock; tue-get pack -o two.tar --since one.tar', variables);
  expect(await w.ok('tar -tf two.tar | grep -c ^lfs/')).toBe('1');

  const robot = await robotWith(w, 'one.tar', 'two.tar');
  await robot.ok('tue-get sync one.tar --offline; tue-get sync two.tar; tue-get check --lock');
  const files = await robot.ok(`cd -P ${SRC}/a; cat mesh.bin more.bin ../models/net.bin`);
  expect(files).toBe('meshmoreweights');
});

it.each(cases([], ['shallow']))('packs an unpushed commit of a %s clone', async () => {
  const w = await world();
  const repo = w.remote('a', { 'package.xml': manifest('a') });
  repo.commit({ second: '' });
  w.targets({ 'ros-a': rosGit(repo.url) });
  await w.ok(`git clone -q --depth=1 ${repo.url} ${repo.clone}; tue-get install ros-a`);
  const commit = repo.commitInClone({ mine: '' });
  await w.ok('tue-get lock; tue-get pack -o pack.tar');
  const robot = await robotWith(w, 'pack.tar');
  await robot.ok('tue-get sync pack.tar --offline; tue-get check --lock');
  const log = await robot.ok(`git -C ${SRC}/a log --format=%H`);
  expect(log.split('\n')).toEqual([commit, expect.any(String), expect.any(String)]);
});

it.runIf(hasThrowawayRoot).each(cases([], ['venv']))(
  'makes a %s offline, and installs wheels and then only what is new',
  async () => {
    const w = await world();
    await quickVenv(w);
    wheel(w, 't-dep');
    wheel(w, 't-app', '1.0', 'Requires-Dist: t-dep\n');
    wheel(w, 't-new');
    deb(w, 't-old');
    deb(w, 't-new');
    w.targets({ one: named('pip t-app', 'system t-old'), two: named('pip t-new', 'system t-new') });
    await w.ok(`tue-get install one; tue-get lock -o one.lock; tue-get pack -o one.tar --lock one.lock
      tue-get install two; tue-get lock; tue-get pack -o two.tar --since one.lock`);
    expect(await w.ok('tar -tf two.tar')).not.toMatch(/t.(old|app|dep)/);

    const robot = await robotWith(w, 'one.tar', 'two.tar');
    expect(await robot.fails('tue-get sync two.tar --offline')).toContain('t-old 1.0 (system)');
    await robot.ok('for pack in one two; do tue-get sync $pack.tar --offline; done');
    await robot.ok('tue-get check --lock');
    const listed = await robot.ok('ros/jazzy/.env/venv/bin/pip freeze | grep ^t.[and]');
    expect(listed.replaceAll('_', '-')).toBe('t-app==1.0\nt-dep==1.0\nt-new==1.0');
  },
);

it.each(cases([], ['project']))('packs a %s, and syncs a copy of its files', async () => {
  const w = await world({ empty: true });
  const repo = w.remote('a', { 'package.xml': manifest('a') });
  const files = {
    'app/tue.yaml': `ros-distro: jazzy\ntargets: ./targets\ninstall:\n  - type: ros\n    source: { type: git, url: '${repo.url}' }\n`,
    'app/targets/ros2/install.yaml': '',
  };
  w.write(files);
  await w.ok('cd app; tue sync; tue-get pack -o ../pack.tar');
  const robot = await robotWith(w, 'pack.tar');
  expect(await robot.fails('tue sync pack.tar --offline')).toContain("needs that project's files");
  robot.write(files);
  await robot.ok('cd app; tue sync ../pack.tar --offline --dry-run; test ! -e .tue');
  await robot.ok('cd app; tue sync ../pack.tar --offline; tue-get check --lock');
  expect(robot.read('app/tue.lock')).toBe(w.read('app/tue.lock'));
  expect(robot.has('app/.tue/system/src/a/package.xml')).toBe(true);
});

it('lists a snap, and fails where that snap cannot be installed', async () => {
  const w = await world();
  w.program('snap', `printf 'Name Version\\ncode 1.0\\n'`);
  w.targets({ editor: named('snap code') });
  await w.ok('tue-get install editor');
  const { mayNeedNetwork } = await w.json('tue-get pack --output pack.tar');
  expect(mayNeedNetwork).toEqual([{ kind: 'snap', name: 'code' }]);
  const robot = await robotWith(w, 'pack.tar');
  expect(await robot.fails('tue-get sync pack.tar --offline')).toContain('snap needs the network');
});

it('overwrites only a pack, and refuses an environment that is not at the lock', async () => {
  const w = await world();
  w.targets({ horn: '', pad: '' });
  w.write({ 'notes.tar': 'mine' });
  await w.ok('tue-get install horn; tue-get lock');
  expect(await w.fails('tue-get pack -o notes.tar')).toContain('exists and is not a pack');
  await w.ok('tue-get pack -o pack.tar; cp pack.tar first.tar; tue-get pack -o pack.tar');
  await w.ok('cmp pack.tar first.tar; tue-get install pad');
  expect(await w.fails('tue-get pack -o new.tar')).toContain('target pad is not in the lock');
  expect([w.read('notes.tar'), w.has('new.tar')]).toEqual(['mine', false]);
});

it('refuses a damaged pack, and one for another platform, before there is an environment', async () => {
  const [w, robot] = [await world(), await world({ empty: true })];
  await w.ok('tue-get install ros2; tue-get pack -o pack.tar');
  carry(w, robot, 'pack.tar');
  cutOff(w);
  robot.write({
    'bad.tar': Buffer.from(w.read('pack.tar').replace('ros2/install', 'ros3/install')),
  });
  expect(await robot.fails('tue-get sync bad.tar --offline')).toContain(
    'damaged, truncated or altered',
  );
  if (hasThrowawayRoot) {
    await robot.become('other');
    expect(await robot.fails('tue-get sync pack.tar --offline')).toContain(
      'this machine is other/',
    );
  }
  expect([robot.has('ros'), robot.has('.tue')]).toEqual([false, false]);
});
