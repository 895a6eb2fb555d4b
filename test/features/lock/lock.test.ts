import { expect, it } from 'vitest';
import { slow } from '../../support/cases.js';
import { deb, installedWheels, quickVenv, wheel } from '../../support/packages.js';
import { manifest, named, recipe, rosGit } from '../../support/recipes.js';
import { hasThrowawayRoot, PROJECT, world } from '../../support/world.js';

/** `dev` has `top` installed from a targets repository, and is locked. */
async function locked(more = {}) {
  const w = await world();
  const repo = w.remote('a', {
    'package.xml': manifest('a', '<test_depend>checker</test_depend>'),
  });
  const files = {
    'top/install.yaml': named('target ros-a'),
    'ros-a/install.yaml': rosGit(repo.url),
    'ros2/install.yaml': '',
    'checker/install.yaml': '',
    'extra/install.yaml': '',
  };
  const targets = w.remote('targets', { ...files, ...more });
  await w.ok(
    `tue-env init-targets ${targets.url}; tue-get install top --test-depend; tue-get lock`,
  );
  return { w, repo, targets };
}

it('gives another environment the same commits after the remotes have moved on, until it is updated', async () => {
  const { w, repo, targets } = await locked();
  const old = repo.head();
  const next = repo.commit({ 'package.xml': manifest('a', 'extra') });
  targets.commit({ 'top/install.yaml': named('target ros-a', 'target extra') });
  const other = { TUE_ENV: 'other' };
  await w.ok(
    'tue-env init other other --create-virtualenv=false; tue-get sync dev/tue.lock; tue-get check; tue-get check --lock dev/tue.lock; tue-get lock',
    other,
  );
  expect(w.read('other/tue.lock')).toBe(w.read('dev/tue.lock'));
  expect(
    await w.ok('git -C other/system/src/a rev-parse HEAD; tue-get list-installed -a', other),
  ).toBe(`${old}\nchecker\nros-a\nros2\ntop`);
  expect(await w.ok('tue-get sync', other)).toContain('nothing changed');
  expect(
    await w.ok(
      'tue-get update >&2; git -C other/system/src/a rev-parse HEAD --abbrev-ref HEAD',
      other,
    ),
  ).toBe(`${next}\nmain`);
  expect(await w.fails('tue-get lock --check', 1, other)).toContain(
    `is at ${next.slice(0, 12)}, not ${old.slice(0, 12)}`,
  );
});

it("puts a new clone on the recipe's branch, also where the default branch is at the locked commit", async () => {
  const w = await world();
  const repo = w.remote('a', { 'package.xml': manifest('a') });
  repo.git('branch', 'stable');
  const targets = w.remote('targets', {
    'ros-a/install.yaml': rosGit(repo.url, { version: 'stable' }),
    'ros2/install.yaml': '',
  });
  await w.ok(`tue-env init-targets ${targets.url}; tue-get install ros-a; tue-get lock`);
  const synced =
    'tue-env init other other --create-virtualenv=false; tue-get sync dev/tue.lock; tue-get check';
  expect(
    await w.ok(`{ ${synced}; } >&2; git -C other/system/src/a branch --show-current`, {
      TUE_ENV: 'other',
    }),
  ).toBe('stable');
});

it('sync drops the targets and links that the lock does not have, and keeps their clones', async () => {
  const { w, repo } = await locked();
  await w.ok(
    'tue-get remove top; tue-get install extra; tue-get lock -o small.lock; tue-get install top; tue-get sync small.lock',
  );
  expect([
    await w.ok('tue-get list-installed'),
    w.list('dev/system/src'),
    w.has(repo.clone),
  ]).toEqual(['extra', [], true]);
});

it('takes recipes that are no longer served as a warning, or with --strict an error, and a lost source commit as an error', async () => {
  const { w, repo, targets } = await locked();
  const without = (commit) =>
    w.write({ 'old.lock': w.read('dev/tue.lock').replace(commit, 'f'.repeat(40)) });
  without(targets.git('rev-parse', 'HEAD'));
  expect(await w.says('tue-get sync old.lock')).toContain(
    'warning: the locked recipes are no longer served',
  );
  await w.fails('tue-get sync old.lock --strict');
  without(repo.head());
  expect(await w.fails('tue-get sync old.lock')).toContain('has no branch, tag or commit');
});

it('warns of a commit that no remote has, and holds no token', async () => {
  const { w, repo } = await locked();
  expect(await w.says('tue-get lock --check')).not.toContain('warning');
  repo.inClone('checkout', '--detach');
  repo.commitInClone({ file: 'mine' });
  expect(await w.says('tue-get update --test-depend')).toContain(
    'its detached head has commits that are on no branch',
  );
  repo.inClone('remote', 'set-url', 'origin', 'https://user:s3cret@example.org/a.git');
  expect(await w.says('tue-get lock')).toContain('a commit that no remote has');
  expect(w.read('dev/tue.lock')).toContain('"https://example.org/a.git"');
});

it('refuses a damaged lock, one for another distro, and to overwrite another kind of file', async () => {
  const { w } = await locked();
  const text = w.read('dev/tue.lock');
  for (const [damaged, message] of [
    [text.replace('"version": 2', '"version": 3'), /from a newer release/],
    [
      text.replace(/"commit": "\w+"/, '"commit": "--force"'),
      /targets.commit.*not a full commit id/,
    ],
    [text.replace('"system": {}', '"system": {"-o": "x"}'), /packages.system/],
    [text.replace('  "requested"', '<<<<<<< HEAD\n$&'), /bad.lock:7: .*merge conflict/],
    [text.replace('jazzy', 'humble'), /is for ROS humble/],
  ]) {
    w.write({ 'bad.lock': damaged });
    expect(await w.fails('tue-get sync bad.lock')).toMatch(message);
  }
  expect(await w.fails('tue-get lock --output .gitconfig')).toContain('is not a lock');
});

it('opens a lock and a history of format 1', async () => {
  const w = await world();
  expect(await w.fails(`tue-get check '${PROJECT}/test/fixtures/lock-1.json'`)).toMatch(
    /target top is missing[^]*example.org\/team\/arm is missing[^]*pip numpy is missing \(1.26.4\)/,
  );
  expect(
    await w.ok(`cp -r '${PROJECT}/test/fixtures/history-1' dev/.env/history; tue-get history`),
  ).toMatch(/^1 .*install top\n +added target: top[^]*installed system: cmake/);
});

it('check lists what is missing or has drifted, and changes nothing', async () => {
  const w = await world();
  const [a, b] = ['a', 'b'].map((name) => w.remote(name, { 'package.xml': manifest(name) }));
  w.targets({
    top: named('target ros-a', 'target ros-b'),
    'ros-a': rosGit(a.url, { version: 'main' }),
    'ros-b': rosGit(b.url),
  });
  await w.ok('tue-get install top; tue-get lock; tue-get check --lock');
  w.write({ [`${a.clone}/package.xml`]: manifest('a').replace('test', 'edit') });
  expect(await w.fails('tue-get check && tue-get check --lock')).toContain(
    'has uncommitted changes',
  );
  w.targets({
    top: named('target ros-a', 'target ros-b', 'target new'),
    new: named('system t-absent'),
  });
  const snapshot = 'find . -printf "%p %T@\\n"';
  const before = await w.ok(
    `git -C ${a.clone} checkout -qb topic; rm -rf ${b.clone} dev/system/src/a; ${snapshot}`,
  );
  const said = await w.fails('tue-get check');
  for (const line of [
    /remotes\/a is at topic, not main/,
    /link system\/src\/a is missing/,
    /remotes\/b is missing/,
    /system t-absent is missing \(for new\)/,
    /target new has not/,
  ])
    expect(said).toMatch(line);
  expect(await w.ok(snapshot)).toBe(before);
});

it('takes the highest tag in a semver range, unless a ref has that name', async () => {
  const w = await world();
  const repo = w.remote('a');
  const tagged = (tag) =>
    [repo.commit({ file: tag }), repo.git('tag', '--annotate', '--message=v', tag)][0];
  const [first, second] = ['1.2', 'v1.10.0', 'v1.11.0-rc1', 'v2.0.0'].map(tagged);
  const at = async (version) => {
    w.targets({ top: recipe({ type: 'git', url: repo.url, version }) });
    await w.ok('tue-get install top');
    return repo.head();
  };
  expect([await at('^1.2'), await at('1.2'), await at('>=1.3 <2')]).toEqual([
    second,
    first,
    second,
  ]);
  const newer = tagged('v1.12.1');
  expect(await at('^1.2')).toBe(newer);
  await expect(at('^3')).rejects.toThrow("no branch, tag or commit '^3'");
});

slow.skipIf(!hasThrowawayRoot)(
  'brings package versions back with sync, also those that pip brought along; one that is gone is a warning, or an error',
  async () => {
    const w = await world();
    await quickVenv(w);
    const publish = (Version) => [
      deb(w, 't-a', { Version }),
      wheel(w, 't-py', Version, 'Requires-Dist: t-dep\n'),
      wheel(w, 't-dep', Version),
    ];
    const [, , oldDependency] = publish('1.0');
    w.targets({ top: named('system t-a', 'pip t-py>=1') });
    expect((await w.json('tue-get install top >&2; tue-get lock')).packages).toEqual({
      system: { 't-a': '1.0' },
      pip: { 't-dep': '1.0', 't-py': '1.0' },
      snap: {},
      gem: {},
    });
    publish('2.0');
    const upgrade =
      'apt-get update; apt-get install t-a; dev/.env/venv/bin/python -m pip install -U t-py t-dep';
    expect(await w.fails(`(${upgrade}) > /dev/null; tue-get check --lock`)).toContain(
      'system t-a is at 2.0, not 1.0',
    );
    await w.ok('tue-get sync --strict; tue-get check --lock');
    expect(installedWheels(w)).toEqual(['t_dep-1.0', 't_py-1.0']);

    await w.ok(
      `apt-get remove -y t-a; sed -i '1,/^$/d' ../apt/Packages; apt-get update; rm ${oldDependency}; dev/.env/venv/bin/python -m pip install -U t-dep`,
    );
    expect(await w.fails('tue-get sync --strict')).toMatch(
      /install.yaml:2:9: apt has no 't-a=1.0'/,
    );
    expect(await w.says('tue-get sync')).toMatch(
      /warning: system t-a is at 2.0, not 1.0.*\nwarning: pip t-dep is at 2.0/,
    );
  },
);
