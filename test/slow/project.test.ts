import { describe, expect, it } from 'vitest';
import { expectAsShown, page } from '../guides/guide.js';
import { deb, installedDebs, wheel } from '../support/packages.js';
import { commitsIn, lockIn, projectWorld, withQuickVenv } from '../support/project.js';
import { manifest, named } from '../support/recipes.js';
import { quickPackage } from '../support/workspace.js';
import { hasThrowawayRoot, world, type World } from '../support/world.js';

function versionsIn(w: World, dir = 'app') {
  const [{ packages }] = Object.values<{ packages: object }>(lockIn(w, dir).platforms);
  const all = Object.values(packages).flatMap((ofKind) =>
    Object.entries<{ version: string }>(ofKind),
  );
  return Object.fromEntries(all.map(([name, { version }]) => [name, version]));
}

function edit(w: World, from: string, to: string) {
  w.write({ 'app/tue.yaml': w.read('app/tue.yaml').replace(from, to) });
}

function publish(w: World, version: string) {
  for (const name of ['one', 'two']) {
    deb(w, `t-${name}-lib`, { Version: version });
    deb(w, `t-${name}`, { Version: version, Depends: `t-${name}-lib` });
    wheel(w, `t-py-${name}-lib`, version);
    wheel(w, `t-py-${name}`, version, `Requires-Dist: t-py-${name}-lib\n`);
  }
}

function at(name: string, version: string) {
  const names = [`t-${name}`, `t-${name}-lib`, `t-py-${name}`, `t-py-${name}-lib`];
  return Object.fromEntries(names.map((one) => [one, version]));
}

const WITH_PACKAGES = {
  'one/install.yaml': named('system t-one', 'pip t-py-one', 'target ros-a'),
  'two/install.yaml': named('system t-two', 'pip t-py-two'),
};

describe.skipIf(!hasThrowawayRoot)('packages', () => {
  it('projects.md runs as shown, with a stand-in archive', async () => {
    const w = await world({ empty: true });
    deb(w, 'tree', { Version: '99' });
    await w.ok('dpkg --purge tree');
    await expectAsShown(page('docs/projects.md'), (script) => w.ok(script), w.home);
  });

  it('gives a clone on a fresh machine the same commits and versions, after upstream has moved on', async () => {
    const { w, a, c, targets } = await projectWorld(' [one, two]', WITH_PACKAGES);
    publish(w, '1.0');
    await w.ok('cd app; tue sync');
    publish(w, '2.0');
    for (const remote of [a, c, targets]) remote.commit({});

    const fresh = await world({ empty: true });
    await fresh.ok(`cp ${w.root}/apt/* $WORLD/apt; cp ${w.root}/wheels/* $WORLD/wheels`);
    await fresh.ok(
      `mkdir clone; cp ${w.home}/app/tue.* clone; cd clone; tue sync; tue get check --lock`,
    );
    expect(fresh.read('clone/tue.lock')).toBe(w.read('app/tue.lock'));
    expect(await fresh.ok("dpkg-query -Wf '${Version} ' 't-*'")).toBe('1.0 1.0 1.0 1.0 ');
    expect(await fresh.ok('cd clone; tue run pip freeze --local')).toMatch(
      /^(t.py\S+==1\.0\n?){4}$/,
    );
    expect(await fresh.ok('git -C clone/.tue/system/src/c rev-parse HEAD')).toBe(commitsIn(w).c);
  });

  it('upgrades only the packages of the named target, and then all', async () => {
    const { w } = await projectWorld(' [one, two]', WITH_PACKAGES);
    publish(w, '1.0');
    await w.ok('cd app; tue sync');
    publish(w, '2.0');
    wheel(w, 't-py-two', '2.0', 'Requires-Dist: t-py-two-lib<3\n');
    wheel(w, 't-py-two-lib', '3.0');
    await w.ok('cd app; tue update two; tue get check --lock');
    expect(versionsIn(w)).toMatchObject({ ...at('one', '1.0'), ...at('two', '2.0') });
    await w.ok('cd app; tue update; tue sync --locked');
    expect(versionsIn(w)).toMatchObject({ ...at('one', '2.0'), ...at('two', '2.0') });
    expect(await w.ok("apt-mark showauto 't-*'")).toBe('t-one-lib\nt-two-lib');
  });

  it('holds the locked versions beside a new target, and installs none for a dropped target', async () => {
    const { w } = await projectWorld(' [one, two]', WITH_PACKAGES);
    publish(w, '1.0');
    await w.ok(
      'cd app; tue sync; apt-get purge -y "t-*"; tue run python -m pip uninstall -y t-py-one t-py-one-lib',
    );
    publish(w, '2.0');
    edit(w, 'two', 'ros-b');
    await w.ok('cd app; tue sync');
    expect(versionsIn(w)).toEqual(at('one', '1.0'));
    expect(await installedDebs(w)).toEqual(['t-one', 't-one-lib']);
  });

  it("follows a changed version in an entry, and keeps a project's package from another's purge", async () => {
    const entries = '\n- {type: system, name: t-one}\n- {type: pip, name: t-py-one==1.0}';
    const { w } = await projectWorld(entries);
    publish(w, '1.0');
    w.targets({ one: named('system t-one') });
    await w.ok('tue install one; cd app; tue sync');
    expect(await w.ok('tue remove one --purge --yes')).toContain("'project:app' wants it");
    publish(w, '2.0');
    edit(w, '==1.0', '==2.0');
    await w.ok('cd app; tue sync');
    expect(versionsIn(w)).toMatchObject({ 't-one': '1.0', 't-py-one': '2.0' });
    await w.ok('cd app; tue remove t-py-one --purge --yes');
    expect(Object.keys(versionsIn(w))).toEqual(['t-one', 't-one-lib']);
  });
});

it('takes newer targets only for a target that the locked targets lack, or whose recipe has changed', async () => {
  const { w, a, targets } = await projectWorld(' [ros-a]');
  await w.ok('cd app; tue sync');
  const old = commitsIn(w);
  a.commit({});
  const withNew = targets.commit({ 'new/install.yaml': '' });
  await w.fails('cd app; tue install nwe');
  await w.ok('cd app; tue get check --lock; tue install new');
  expect(commitsIn(w)).toEqual({ ...old, targets: withNew });
  const changed = targets.commit({ 'new/install.yaml': named('target ros-b') });
  await w.ok('cd app; tue update new');
  expect(commitsIn(w)).toEqual({ ...old, targets: changed, b: expect.any(String) });
});

it('follows changes of the layers and the distro, and keeps the commits of a clone with local work', async () => {
  const { w, targets } = await projectWorld(' [ros-a]');
  await w.ok('cd app; tue sync; git -C .tue/system/src/a commit -q --allow-empty -m Mine');
  const old = commitsIn(w);
  targets.commit({});
  w.write({ 'app/own/mine/install.yaml': '', 'app/own/mine/setup': 'export MINE=yes' });
  edit(w, targets.url, `[${targets.url}, ./own]`);
  expect(await w.says('cd app; tue install mine')).toContain('the lock keeps its commit');
  expect(commitsIn(w)).toEqual(old);
  expect(lockIn(w).layers).toEqual([{ name: 'own', url: null, commit: null }]);
  expect(await w.ok('cd app; tue run printenv MINE')).toBe('yes');
  edit(w, 'debian', 'rolling');
  expect(await w.says('cd app; tue sync')).toContain('changes from debian to rolling');
  expect(lockIn(w).ros.distro).toBe('rolling');
});

it('clones into src/, serves the packages there, and follows a changed version', async () => {
  const { w, a, b } = await projectWorld('');
  const tagged = a.commit({});
  a.git('tag', 'v1');
  const next = a.commit({});
  const entries = `- {type: git, url: ${a.url}, path: src/a, version: v1}
- {type: ros, source: {type: git, url: ${b.url}}}`;
  edit(w, 'install:', `workspace: .\ninstall:\n${entries}`);
  w.write({ 'app/src/own/package.xml': manifest('own', 'a', 'b') });
  await w.ok('cd app; tue sync; tue get check --lock');
  expect(w.list('app/.tue/system/src')).toEqual(['a', 'b', 'c', 'own']);
  expect(lockIn(w).sources['PROJECT/src/a'].commit).toBe(tagged);
  await w.ok('mkdir -p clone/src; cp -r app/tue.* clone; cp -r app/src/own clone/src');
  await withQuickVenv(w, 'clone');
  await w.ok('cd clone; tue sync --locked');
  expect(w.list('clone/.tue/system/src')).toEqual(['a', 'b', 'c', 'own']);
  edit(w, 'v1', 'main');
  await w.ok('cd app; tue sync');
  expect(commitsIn(w).a).toBe(next);
});

it('builds src/ with the installed sources, and a copy never writes into the original', async () => {
  const { w, b } = await projectWorld(' []\nworkspace: .');
  const inRoot = Object.entries(quickPackage('b')).map(([name, text]) => [name.slice(2), text]);
  b.commit(Object.fromEntries(inRoot));
  const add = (files: Record<string, string>): void =>
    Object.entries(files).forEach(([name, text]) => w.write({ [`app/src/${name}`]: text }));
  add(quickPackage('own', ['b']));
  await w.ok('cd app; tue sync');
  add(quickPackage('later', ['own']));
  await w.ok('cd app; tue-make; tue sync');
  expect(w.list('app/.tue/system/build')).toEqual(expect.arrayContaining(['b', 'later', 'own']));

  const stamps = 'find app -printf "%p %T@\\n"';
  const before = await w.ok(stamps);
  await w.ok('cp -a app copy; cd copy; tue sync --locked; tue-make; tue get check --lock');
  expect(await w.ok(stamps)).toBe(before);
  expect(await w.ok('cd copy; tue run which pip')).toBe(`${w.home}/copy/.tue/.env/venv/bin/pip`);
  expect(
    await w.ok('grep -rlF "$HOME/app/" copy --exclude-dir=history --exclude-dir=logs || true'),
  ).toBe('');
  await w.ok('rm -r app; mv copy moved; tue remove --purge --yes; cd moved; tue sync --locked');
});

it("lets tue ci use the project's targets before the first sync", async () => {
  const w = await world({ empty: true });
  const files = Object.entries(quickPackage('own', [], '')).map(([name, text]) => [
    `app/src/${name}`,
    text,
  ]);
  w.write({
    ...Object.fromEntries(files),
    'app/tue.yaml': 'ros-distro: debian\ntargets: ./targets\ninstall: []\nworkspace: .\n',
    'app/targets/ros2/install.bash': 'touch "$WORLD/ran"',
  });
  await w.ok('cd app; git init -q; git add -A; git commit -qm Start; tue ci');
  expect([w.has('../ran'), w.has('app/.tue')]).toEqual([true, false]);
});

it("adds this platform's section, and keeps the commits and the other section", async () => {
  const { w, a } = await projectWorld(' [ros-a]');
  await w.ok('cd app; tue sync');
  const [own] = Object.keys(lockIn(w).platforms);
  const other = own.replace(/\/.*/, '/riscv64');
  w.write({ 'app/tue.lock': w.read('app/tue.lock').replace(own, other) });
  const commits = commitsIn(w);
  a.commit({});
  expect(await w.fails('cd app; tue sync --locked')).toContain(`no packages for ${own}`);
  await w.ok('cd app; tue sync; tue sync --locked');
  expect(Object.keys(lockIn(w).platforms)).toEqual([own, other]);
  expect(commitsIn(w)).toEqual(commits);
});
