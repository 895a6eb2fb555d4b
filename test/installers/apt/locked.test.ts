import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { deb } from '../../support/packages.js';
import { named } from '../../support/recipes.js';
import { serve } from '../../support/server.js';
import { hasThrowawayRoot, world } from '../../support/world.js';

const versions = async (w) =>
  (await w.sh(`dpkg-query -Wf '\${db:Status-Status} \${Package}=\${Version}\\n' 't-*'`)).stdout
    .split('\n')
    .flatMap((line) => /^installed (.*)/.exec(line)?.[1] ?? []);

const PURGE = `dpkg --purge $(dpkg-query -Wf '\${Package}\\n' 't-*') > /dev/null`;

/** Takes a package out of the archive, and returns its bytes. */
function drop(w, file) {
  const bytes = fs.readFileSync(file);
  const stanzas = w.read('../apt/Packages').split(/(?<=\n\n)/);
  const name = file.split('/').at(-1);
  w.write({ '../apt/Packages': stanzas.filter((one) => !one.includes(name)).join('') });
  fs.rmSync(file);
  return bytes;
}

describe.skipIf(!hasThrowawayRoot)("a lock's system packages", () => {
  it('are all that a name brings along, and a sync installs those and nothing besides', async () => {
    const w = await world();
    const publish = (Version, more = '') => {
      const Depends = `t-lib (= ${Version}), t-first | t-second, t-virtual, libc6`;
      deb(w, 't-app', {
        Version,
        Depends,
        Recommends: `t-nice, t-late${more}`,
        Suggests: 't-other',
      });
      deb(w, 't-lib', { Version, 'Pre-Depends': 't-early' });
      deb(w, 't-provider', { Version, Provides: 't-virtual' });
      for (const name of ['t-early', 't-first', 't-second', 't-nice', 't-other'])
        deb(w, name, { Version });
    };
    publish('1.0');
    w.targets({ top: named('system t-app') });
    await w.ok(
      'apt-get update; apt-get install -y t-early t-other; tue-get install top; tue-get lock',
    );
    const before = w.read('dev/tue.lock');
    const [{ packages, date }] = Object.values(JSON.parse(before).platforms);
    const all = ['t-app', 't-early', 't-first', 't-lib', 't-nice', 't-provider'];
    expect(Object.keys(packages.system)).toEqual(all);
    expect(date).toMatch(/^\d{4}-\d\d-\d\d$/);
    expect(packages.system['t-lib']).toEqual({
      version: '1.0',
      dependency: true,
      architecture: 'all',
      sha256: (await w.ok('sha256sum ../apt/t-lib_1.0.deb')).slice(0, 64),
      archive: `file:${w.root}/apt`,
      file: 't-lib_1.0.deb',
    });

    publish('2.0');
    deb(w, 't-late');
    deb(w, 't-a-rival', { Provides: 't-virtual' });
    await w.ok('apt-get update; apt-get install -y t-second t-late t-a-rival; tue-get lock');
    expect(w.read('dev/tue.lock')).toBe(before);
    const drift = await w.fails('apt-get install -y t-nice > /dev/null; tue-get check --lock');
    expect(drift).toMatch(/sources\nsystem t-nice is at 2.0, not 1.0$/);
    expect(await w.says('tue-get sync --dry-run')).toContain('t-nice is at 2.0, not 1.0');

    if (process.env.TEST_ALL) {
      const held = await w.fails('apt-mark hold t-nice; dpkg -P t-app; tue-get sync --strict');
      expect(held).toContain('apt-mark unhold t-nice');
      expect(held).not.toContain('downgraded');
      await w.ok('apt-mark unhold t-nice');
    }

    expect(await w.says('tue-get sync')).toContain(
      'the lock has downgraded t-nice from 2.0 to 1.0',
    );

    await w.ok(`${PURGE}; tue-get sync --strict; tue-get check --lock`);
    expect(await versions(w)).toEqual(all.map((name) => `${name}=1.0`));
    expect(await w.ok("apt-mark showmanual '^t-'")).toBe('t-app');
  });

  it('stand for a pattern and a virtual name, whatever the archive has gained', async () => {
    const w = await world();
    deb(w, 't-plugin-a');
    deb(w, 't-provider', { Provides: 't-virtual' });
    w.targets({ top: named('system t-plugin-*', 'system t-virtual') });
    await w.ok('apt-get update; tue-get install top; tue-get lock');
    deb(w, 't-plugin-a', { Version: '2.0' });
    deb(w, 't-plugin-b');
    deb(w, 't-rival', { Provides: 't-virtual' });
    await w.ok(`${PURGE}; apt-get update; tue-get sync --strict; tue-get check --lock`);
    expect(await versions(w)).toEqual(['t-plugin-a=1.0', 't-provider=1.0']);
    expect(await w.ok("apt-mark showauto '^t-'")).toBe('');
  });

  it('are the alternative that this machine had, with a warning', async () => {
    const w = await world();
    deb(w, 't-app', {
      Depends: 't-first | t-second, t-gone | t-third, t-unused | t-third, t-third',
    });
    for (const name of ['t-first', 't-second', 't-third', 't-unused']) deb(w, name);
    w.targets({ top: named('system t-app') });
    await w.ok('apt-get update; apt-get install -y t-second; tue-get install top');
    expect(await w.says('tue-get lock')).toContain('the lock has t-second instead of t-first, as');
    await w.ok(`${PURGE}; tue-get sync --strict`);
    expect(await versions(w)).toEqual(['t-app=1.0', 't-second=1.0', 't-third=1.0']);
  });

  it('include what a package file needs, but not the file', async () => {
    const w = await world();
    deb(w, 't-lib');
    const bytes = drop(w, deb(w, 't-vendor', { Depends: 't-lib' }));
    w.targets({ top: named('dpkg vendor.deb'), 'top/vendor.deb': bytes });
    const { packages } = await w.json('apt-get update >&2; tue-get install top >&2; tue-get lock');
    expect(packages.system).toEqual({ 't-lib': '1.0' });
    deb(w, 't-lib', { Version: '2.0' });
    await w.ok(`${PURGE}; apt-get update; tue-get sync --strict`);
    expect(await versions(w)).toEqual(['t-lib=1.0', 't-vendor=1.0']);
  });

  it('come from a snapshot once the archive has dropped them, and never with another checksum', async () => {
    const w = await world();
    deb(w, 't-app', { Depends: 't-lib' });
    const files = [deb(w, 't-lib', { Depends: 't-deep' }), deb(w, 't-deep')];
    w.targets({ top: named('system t-app') });
    await w.ok(`tue-get install top; tue-get lock; ${PURGE}`);
    const [lib, deep] = files.map((file) => drop(w, file));
    deb(w, 't-lib', { Version: '2.0' });

    expect(await w.fails('tue-get sync --strict')).toMatch(
      /apt has no 't-lib=1.0', which t-app needs[^]*tue-get pack/,
    );
    expect(await versions(w)).toEqual([]);

    const day = /"date": "(.*)"/.exec(w.read('dev/tue.lock'))[1].replaceAll('-', '');
    const server = await serve({
      [`/${day}T000000Z/t-lib_1.0.deb`]: lib,
      [`/${day}T000000Z/t-deep_1.0.deb`]: lib,
    });
    const setting = { TUE_ENV_APT_SNAPSHOTS: `${server.url}/{time}` };
    expect(await w.fails('tue-get sync', 1, setting)).toMatch(
      /t-deep 1.0 in http\S+ has the SHA-256/,
    );
    expect(await versions(w)).toEqual([]);

    server.answers[`/${day}T000000Z/t-deep_1.0.deb`] = deep;
    await w.ok('tue-get sync --strict', setting);
    expect(await versions(w)).toEqual(['t-app=1.0', 't-deep=1.0', 't-lib=1.0']);

    deb(w, 't-deep', { Description: 'built again' });
    const rebuilt = await w.fails(`${PURGE}; apt-get update > /dev/null; tue-get sync`, 1, setting);
    expect(rebuilt).toMatch(/t-deep 1.0 in its archive has the SHA-256/);
    expect(await versions(w)).toEqual([]);
  });
});
