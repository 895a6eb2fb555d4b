import { describe, expect, it } from 'vitest';
import { deb, installedDebs } from '../../support/packages.js';
import { manifest, named, recipe, rosGit } from '../../support/recipes.js';
import { hasThrowawayRoot, world } from '../../support/world.js';

const byHand = (w, names) =>
  w.ok(`/usr/bin/apt-get update; /usr/bin/apt-get install --yes ${names}`);
const versionOf = (w, name) => w.ok(`dpkg-query -Wf '\${Version}' ${name}`);

describe.skipIf(!hasThrowawayRoot)('what is installed', () => {
  it('is not removed for a conflict, by a package or a package file, unless the user allows it', async () => {
    const w = await world();
    for (const name of ['t-old', 't-other', 't-last']) deb(w, name);
    deb(w, 't-user', { Depends: 't-old' });
    const file = deb(w, 't-new', { Conflicts: 't-old' });
    w.targets({
      old: named('system t-old'),
      next: named('system t-other', 'system t-new', 'system t-last'),
      file: named(`dpkg ${file}`),
    });
    await w.ok('tue-get install old');
    await byHand(w, 't-user');
    for (const command of ['next --dry-run', 'next', 'file']) {
      const output = await w.fails(`tue-get install ${command}`);
      expect(output).toMatch(
        /(next\/install.yaml:4|file\/install.yaml:2):9: to install '\S*t-new\S*', apt would/,
      );
      expect(output).toContain("remove t-old (the target 'old' needs t-old)");
      expect(output).toContain('remove t-user (no target names it)');
    }
    expect(await installedDebs(w)).toEqual(['t-old', 't-user']);
    expect(await w.says('tue-get install next --allow-breaking')).toMatch(
      /warning: .*remove t-old/,
    );
    expect(await installedDebs(w)).toEqual(['t-last', 't-new', 't-other']);
  });

  it('gives way to its successor with a note, and not to a rival', async () => {
    const w = await world();
    deb(w, 't-one');
    deb(w, 't-two', { Breaks: 't-one (<< 2)', Replaces: 't-one (<< 2)' });
    deb(w, 't-left', { Conflicts: 't-right', Replaces: 't-right' });
    deb(w, 't-right', { Conflicts: 't-left', Replaces: 't-left' });
    await byHand(w, 't-one t-left');
    w.targets({ two: named('system t-two'), right: named('system t-right') });
    expect(await w.says('tue-get install two')).toContain('info: t-two replaces t-one');
    await w.fails('tue-get install right');
    expect(await installedDebs(w)).toEqual(['t-left', 't-two']);
  });

  it("keeps the version that another environment's target asks for", async () => {
    const w = await world();
    for (const Version of ['1.0', '2.0']) deb(w, 't-lib', { Version });
    deb(w, 't-app', { Depends: 't-lib (>= 2)' });
    w.targets({ pinned: named('system t-lib=1.0') });
    w.write({
      '.tue/user/envs/two': `${w.home}/two\n`,
      'two/.env/targets/app/install.yaml': named('system t-app'),
    });
    await w.ok('tue-get install pinned');
    expect(await w.fails('tue-get install app --env two')).toContain(
      "move t-lib from 1.0 to 2.0 (the target 'pinned' of the environment 'dev' needs t-lib=1.0)",
    );
    expect(await versionOf(w, 't-lib')).toBe('1.0');
  });
});

describe.skipIf(!hasThrowawayRoot)('a system package counts as installed', () => {
  it('only in the architecture that apt would choose, and a pattern only with all its matches', async () => {
    const w = await world();
    const native = await w.ok('dpkg --add-architecture s390x; dpkg --print-architecture');
    // The file's name holds the version, so the native package comes after the foreign one is in.
    deb(w, 't-lib', { Architecture: 's390x', 'Multi-Arch': 'same' });
    deb(w, 't-foreign', { Architecture: 's390x' });
    for (const name of ['t-set-a', 't-set-b']) deb(w, name);
    await byHand(w, 't-lib:s390x t-foreign t-set-a');
    deb(w, 't-lib', { Architecture: native, 'Multi-Arch': 'same' });
    w.targets({ top: named('system t-lib t-foreign t-set-*'), one: named('system t-set-c') });
    expect(await w.ok('tue-get install top')).toContain('2 system packages: t-lib, t-set-*');
    expect(await versionOf(w, `t-lib:${native}`)).toBe('1.0');
    expect(await installedDebs(w)).toEqual(['t-foreign', 't-lib', 't-lib', 't-set-a', 't-set-b']);
    expect(await w.ok('tue-get update')).toContain('nothing changed');
    deb(w, 't-set-c');
    await w.ok('tue-get install one; tue-get remove one --purge --yes');
    expect(await installedDebs(w)).toContain('t-set-c');
  });

  it("only within a manifest's bounds, which later runs keep", async () => {
    const w = await world();
    deb(w, 't-lib', { Version: '1:1.5-2' });
    await byHand(w, 't-lib');
    for (const Version of ['1:2.1-1', '1:3.0-1']) deb(w, 't-lib', { Version });
    deb(w, 't-app', { Depends: 't-lib (>= 1:3)' });
    const bounded = (bounds) => ({
      'package.xml': manifest('arm', `<depend ${bounds}>lib</depend>`),
    });
    const repo = w.remote('arm', bounded('version_gte="2.0" version_lt="3"'));
    w.targets({
      'ros-arm': rosGit(repo.url),
      lib: named('system t-lib'),
      app: named('system t-app'),
    });
    await w.ok('tue-get install ros-arm');
    expect(await versionOf(w, 't-lib')).toBe('1:2.1-1');
    expect(await w.fails('tue-get install app')).toContain(
      "the target 'ros-arm' needs t-lib >=2.0,<3",
    );
    repo.commit(bounded('version_eq="4.0"'));
    expect(await w.fails('tue-get update')).toMatch(
      /package.xml:8:\d+: .*needs t-lib ==4.0, and apt has only 1:3.0-1/,
    );
    repo.commit(bounded('version_lt="2"'));
    expect(await w.fails('tue-get update')).toContain('take it back from 1:2.1-1 to 1:1.5-2');
    // The package was the user's before the upgrade.
    await w.ok('tue-get remove ros-arm --purge --yes');
    expect(await installedDebs(w)).toEqual(['t-lib']);
  });

  it('only when dpkg has it, whatever apt-get reports', async () => {
    const w = await world();
    w.program('apt-get', 'exit 0');
    w.targets({ top: named('system t-a') });
    expect(await w.fails('tue-get install top')).toContain(
      "'t-a' is not there, although its installation reported",
    );
    expect(w.list('dev/.env/installed')).toEqual([]);
  });
});

describe.skipIf(!hasThrowawayRoot)('before anything changes', () => {
  it('an unknown name fails a dry run and a real run, and a name that only old lists lack does not', async () => {
    const w = await world();
    deb(w, 't-a');
    // With `file:`, apt would link to the archive's list instead of keeping a copy.
    await w.ok('sed -i s/file:/copy:/ /etc/apt/sources.list; /usr/bin/apt-get update');
    const clone = { type: 'git', url: w.remote('tool').url, path: '~/tool' };
    w.targets({ top: recipe(clone, { type: 'system', name: 't-new' }) });
    for (const flag of ['--dry-run', ''])
      expect(await w.fails(`tue-get install top ${flag}`)).toMatch(
        /install.yaml:5:9: apt has no package 't-new'/,
      );
    expect(w.has('tool')).toBe(false);
    deb(w, 't-new');
    await w.ok('tue-get install top --dry-run; ! apt-cache show t-new');
  });

  it('an unknown name passes where an earlier step may add its archive', async () => {
    const w = await world();
    deb(w, 't-a');
    await w.ok('/usr/bin/apt-get update');
    w.targets({ top: named('target archive', 'system t-later'), 'archive/install.bash': 'true' });
    expect(await w.says('tue-get install top --dry-run')).toContain(
      'apt cannot install t-later yet',
    );
  });

  it('a package that an earlier run left half configured is named, and does not fail other targets', async () => {
    const w = await world();
    deb(w, 't-bad', {}, { 'DEBIAN/postinst': '#!/bin/sh\nexit 1\n' });
    deb(w, 't-good');
    deb(w, 't-needy', { Depends: 't-bad' });
    w.targets({
      bad: named('system t-bad'),
      good: named('system t-good'),
      needy: named('system t-needy'),
    });
    expect(await w.fails('tue-get install bad')).toMatch(
      /bad\/install.yaml:2:9: dpkg could not set up t-bad/,
    );
    expect(await w.says('tue-get install good --dry-run')).toMatch(
      /warning: .*left t-bad half configured/,
    );
    expect(await w.says('tue-get install good')).toMatch(/warning: apt fails on t-bad/);
    expect(await w.fails('tue-get install needy')).toMatch(
      /error: .*apt fails on t-bad, which an earlier run left/,
    );
    expect(w.list('dev/.env/installed')).toEqual(['good']);
  });
});
