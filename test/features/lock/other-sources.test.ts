import { expect, it } from 'vitest';
import { cases, slow } from '../../support/cases.js';
import { deb } from '../../support/packages.js';
import { manifest, named, recipe } from '../../support/recipes.js';
import { Upstream } from '../../support/upstream.js';
import { hasThrowawayRoot, world } from '../../support/world.js';

it.each(cases(['tar'], ['svn', 'hg', 'bzr', 'zip']))(
  'a %s source is planned, installed, locked, rolled back, synced and purged',
  async (type) => {
    const w = await world();
    const up = new Upstream(w, type);
    const first = up.commit({ 'a/package.xml': manifest('a', 'extra'), 'a/file': '1', README: '' });
    w.targets({
      'ros-a': recipe({ type: 'ros', source: { type, url: up.url, 'sub-dir': 'a' } }),
      extra: '',
    });
    const file = () => w.read('dev/system/src/a/file');
    const planned = async () =>
      Object.keys((await w.json('tue-get install ros-a --dry-run')).targets);
    expect([await planned(), w.has('dev/repos')]).toEqual([
      expect.arrayContaining(['extra']),
      false,
    ]);
    await w.ok('tue-get install ros-a; tue-get lock');
    expect(Object.values(JSON.parse(w.read('dev/tue.lock')).sources)).toEqual([
      { url: up.url, commit: first },
    ]);

    up.commit({ 'a/package.xml': manifest('a', 'later'), 'a/file': '2' });
    w.targets({ later: '' });
    w.write({ 'dev/system/src/a/notes': 'mine' });
    expect([await planned(), file()]).toEqual([expect.arrayContaining(['later']), '1']);
    await w.ok('tue-get update');
    expect([file(), await w.fails('tue-get check --lock dev/tue.lock')]).toEqual([
      '2',
      expect.stringContaining('is at'),
    ]);
    await w.ok('tue-get rollback');
    expect(file()).toBe('1');
    await w.ok('tue-get update; tue-get sync; tue-get check --lock dev/tue.lock');
    expect([file(), w.read('dev/system/src/a/notes')]).toEqual(['1', 'mine']);

    expect(await w.fails('tue-env remove dev --purge')).toContain('untracked files');
    await w.ok('rm dev/system/src/a/notes; tue-get remove ros-a --purge --yes');
    expect(w.list('dev/repos')).toEqual([]);
  },
  120_000,
);

it('takes an archive and a shallow clone as entries, and refuses a wrong checksum before any change', async () => {
  const w = await world();
  const [zip, git] = [new Upstream(w, 'zip'), new Upstream(w, 'git')];
  const sha256 = zip.commit({ file: 'packed' });
  for (const file of ['1', '2']) git.commit({ file });
  const wanting = (sum) =>
    recipe(
      { type: 'git', url: git.url, path: '~/g', shallow: true },
      { type: 'zip', url: zip.url, path: '~/z', sha256: sum },
    );
  w.targets({ good: wanting(sha256), bad: wanting('0'.repeat(64)), top: named('target good') });
  expect([await w.fails('tue-get install bad'), w.has('g')]).toEqual([
    expect.stringContaining(`sha256 ${sha256}`),
    false,
  ]);
  expect(
    await w.ok(
      'tue-get install top >&2; tue-get check >&2; git -C g rev-list --count HEAD; cat z/file',
    ),
  ).toBe('1\npacked');
});

slow.skipIf(!hasThrowawayRoot)(
  'installs a missing client, and elsewhere names its package',
  async () => {
    const w = await world();
    const up = new Upstream(w, 'hg');
    up.commit({ 'package.xml': manifest('a', 'extra') });
    w.targets({ 'ros-a': recipe({ type: 'ros', source: { type: 'hg', url: up.url } }), extra: '' });
    await w.ok(
      'mkdir -p kept/bin; cp /usr/bin/hg kept/bin; cp -rL /usr/lib/python3/dist-packages/{mercurial,hgext,hgext3rd,hgdemandimport} kept; dpkg --purge mercurial mercurial-common',
    );
    deb(
      w,
      'mercurial',
      {},
      { 'usr/bin/hg': `#!/bin/sh\nPYTHONPATH=${w.home}/kept exec ${w.home}/kept/bin/hg "$@"\n` },
    );
    expect(await w.fails('tue-get install ros-a --dry-run')).toContain('Install mercurial');
    expect(await w.ok('tue-get install ros-a >&2; tue-get list-installed -a')).toContain('extra');
    expect(await w.fails('rm /usr/bin/hg; tue-get lock')).toContain('apt-get install mercurial');
  },
);
