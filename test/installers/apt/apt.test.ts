import { describe, expect, it } from 'vitest';
import { deb, gpgKey, installedDebs } from '../../support/packages.js';
import { named, recipe } from '../../support/recipes.js';
import { serve } from '../../support/server.js';
import { hasThrowawayRoot, world } from '../../support/world.js';

const verbs = (w) => w.calls().map((call) => call.split(' ').slice(0, 2).join(' '));

describe.skipIf(!hasThrowawayRoot)('system packages, with real apt in a throwaway root', () => {
  it('are installed in one batch, after one update a boot, and not again', async () => {
    const w = await world();
    for (const name of ['t-a', 't-b', 't-c']) deb(w, name);
    w.targets({
      top: named('system t-a', 'target more', 'system bash'),
      more: named('system t-b t-a'),
      later: named('system t-c'),
    });
    expect(await w.ok('tue-get install top')).toContain('installed 2 system packages: t-a, t-b');
    expect(verbs(w)).toEqual(['apt-get update', 'apt-get install']);
    await w.ok('tue-get install top');
    expect(verbs(w)).toEqual([]);
    await w.ok('tue-get install later');
    expect([verbs(w), await installedDebs(w)]).toEqual([
      ['apt-get install'],
      ['t-a', 't-b', 't-c'],
    ]);
  });

  it("keep the user's own glibc settings, and a dry run writes none of apt's logs", async () => {
    const w = await world();
    deb(w, 't-a');
    w.targets({ top: named('system t-a') });
    await w.ok('apt-get update; rm -f /var/log/apt/*; tue-get install top --dry-run');
    expect(await w.ok('ls /var/log/apt')).toBe('');
    w.program('apt-get', 'echo "$GLIBC_TUNABLES" > ~/tunables; exec /usr/bin/apt-get "$@"');
    await w.ok('GLIBC_TUNABLES=glibc.malloc.hugetlb=0 tue-get install top');
    // The last value of a setting counts.
    expect(w.read('tunables')).toBe('glibc.malloc.hugetlb=1:glibc.malloc.hugetlb=0\n');
  });

  it('names the one that does not exist, in any locale, and with --keep-going installs the other targets', async () => {
    const w = await world();
    for (const name of ['t-a', 't-b']) deb(w, name);
    w.targets({
      top: named('target mid'),
      mid: named('system t-a', 'system t-nope'),
      fine: named('system t-b'),
    });
    const german = { LANGUAGE: 'de', LANG: 'de_DE.UTF-8' };
    await w.ok('localedef -i de_DE -f UTF-8 de_DE.UTF-8');
    expect(await w.fails('tue-get install top fine', 1, german)).toMatch(
      /mid\/install.yaml:4:9: apt has no package 't-nope'[^]*top -> mid/,
    );
    expect([await installedDebs(w), w.list('dev/.env/installed')]).toEqual([[], []]);
    await w.fails('tue-get install top fine --keep-going', 1, german);
    expect([await installedDebs(w), w.list('dev/.env/installed')]).toEqual([
      expect.arrayContaining(['t-b']),
      ['fine'],
    ]);
  });

  it('finds the one with unmet dependencies by halves', async () => {
    const w = await world();
    deb(w, 't-a');
    deb(w, 't-broken', { Depends: 't-absent' });
    w.targets({ a: named('system t-a'), b: named('system t-broken') });
    expect(await w.fails('tue-get install a b -k')).toMatch(
      /b\/install.yaml:2[^]*t-broken : Depends: t-absent/,
    );
    expect(w.list('dev/.env/installed')).toEqual(['a']);
  });

  it('lists the providers of a virtual package, and counts it as installed when one is', async () => {
    const w = await world();
    for (const name of ['t-one', 't-two']) deb(w, name, { Provides: 't-virtual' });
    w.targets({ top: named('system t-virtual'), two: named('system t-two') });
    expect(await w.fails('tue-get install top')).toMatch(
      /virtual package, provided by: (t-one, t-two|t-two, t-one)/,
    );
    await w.ok('tue-get install two');
    w.calls();
    await w.ok('tue-get install top');
    expect(w.calls()).toEqual([]);
  });

  it('lets no package wait for an answer', async () => {
    const w = await world();
    deb(
      w,
      't-asks',
      {},
      { 'DEBIAN/postinst': '#!/bin/sh\nread answer\necho "$DEBIAN_FRONTEND" > /etc/t-asks\n' },
    );
    w.targets({ top: named('system t-asks') });
    expect(await w.ok('mkfifo silent; tue-get install top >&2 <> silent; cat /etc/t-asks')).toBe(
      'noninteractive',
    );
  });

  it("waits for another program's apt lock", async () => {
    const w = await world();
    deb(w, 't-a');
    w.targets({ top: named('system t-a') });
    const hold = `import fcntl, time; lock = open("/var/lib/dpkg/lock-frontend", "w"); fcntl.lockf(lock, fcntl.LOCK_EX); open("held", "w")\nwhile "Waiting for another" not in open("out").read(): time.sleep(0.05)`;
    await w.ok(
      `touch out; python3 -c '${hold}' & until [ -e held ]; do sleep 0.05; done; tue-get install top 2> out; wait`,
    );
    expect(await installedDebs(w)).toEqual(['t-a']);
  });

  it('installs a package file, and what it depends on', async () => {
    const w = await world();
    deb(w, 't-base');
    await w.ok(
      `mkdir dev/.env/targets/top; cp ${deb(w, 't-file', { Depends: 't-base' })} dev/.env/targets/top/own.deb`,
    );
    w.targets({ top: named('dpkg own.deb') });
    await w.ok('tue-get install top');
    expect(await installedDebs(w)).toEqual(['t-base', 't-file']);
    expect(await w.ok('tue-get update')).toContain('nothing changed');
  });

  it("adds a 'deb' line through the real add-apt-repository, once", async () => {
    const w = await world();
    const line = 'deb http://127.0.0.1:1/extra stable main';
    w.targets({ top: named(`ppa ${line}`) });
    await w.ok(`tue-get install top; grep -rq '^${line}' /etc/apt`);
    expect(await w.ok('tue-get update')).toContain('nothing changed');
  });

  it('adds a PPA on Ubuntu and its derivatives (a stand-in, as Launchpad is out of reach), and skips it on Debian', async () => {
    const w = await world();
    w.program(
      'add-apt-repository',
      'echo "deb https://ppa.example.org/team/tools/ubuntu noble main" > /etc/apt/sources.list.d/p.list',
    );
    w.targets({ top: named('ppa ppa:team/tools') });
    await w.become('bookworm', 'debian');
    expect(await w.says('tue-get install top')).toContain('PPAs are built for Ubuntu only');
    await w.ok(
      "printf 'ID=linuxmint\\nVERSION_CODENAME=wilma\\nUBUNTU_CODENAME=noble\\n' > /usr/lib/os-release; tue-get update; tue-get update",
    );
    expect(w.calls()).toEqual(['add-apt-repository --yes --no-update -- ppa:team/tools']);
    expect((await w.json('tue-get update -n')).platform.os).toBe('noble');
  });
});

describe.skipIf(!hasThrowawayRoot)('an apt-key-source, with real gpg', () => {
  async function vendor() {
    const w = await world();
    await w.become('noble');
    const fingerprint = await gpgKey(w, 'vendor');
    const stranger = await gpgKey(w, 'stranger');
    deb(w, 't-vendor');
    await w.ok(`mkdir -p vendor/dists/noble/main/binary-$(dpkg --print-architecture); cd vendor
      mv ../../apt/*.deb .; cat ../../apt/Packages > $(echo dists/noble/main/binary-*)/Packages; : > ../../apt/Packages
      cd dists/noble; file=$(echo main/*/Packages)
      printf 'Date: %s\\nSHA256:\\n %s %s %s\\n' "$(date -Ru)" $(sha256sum < $file | cut -c-64) $(stat -c %s $file) $file | gpg --local-user vendor --clearsign > InRelease
      gpg --armor --export > ~/keys.asc; gpgconf --kill gpg-agent`);
    const source = {
      type: 'apt-key-source',
      'key-url': `file://${w.home}/keys.asc`,
      'key-fingerprint': fingerprint.slice(-8),
      'key-file': '/etc/apt/keyrings/vendor.gpg',
      'repo-url': `file://${w.home}/vendor`,
      'repo-components': ['main'],
      'source-file': 'vendor.list',
    };
    return { w, source, fingerprint, stranger };
  }

  it.each(['gpg', 'asc'])(
    'stores only the matching key, as .%s, and apt then trusts the archive',
    async (extension) => {
      const { w, source, fingerprint, stranger } = await vendor();
      const file = `/etc/apt/keyrings/vendor.${extension}`;
      w.targets({
        top: recipe({ type: 'system', name: 't-vendor' }, { ...source, 'key-file': file }),
      });
      await w.ok('tue-get install top');
      expect(await installedDebs(w)).toEqual(['t-vendor']);
      expect(await w.ok('cat /etc/apt/sources.list.d/vendor.list')).toMatch(
        new RegExp(`^deb \\[arch=\\w+ signed-by=${file}] file://${w.home}/vendor noble main$`),
      );
      const stored = await w.ok(`gpg --show-keys ${file}`);
      expect([stored.includes(fingerprint), stored.includes(stranger)]).toEqual([true, false]);
      expect(await w.ok('tue-get update')).toContain('nothing changed');
    },
  );

  it('stores nothing for a wrong fingerprint, and downloads through the proxy', async () => {
    const { w, source } = await vendor();
    const proxy = await serve({ 'http://127.0.0.1:1/keys.asc': w.read('keys.asc') });
    w.targets({
      top: recipe({
        ...source,
        'key-url': 'http://127.0.0.1:1/keys.asc',
        'key-fingerprint': 'DEADBEEF',
      }),
    });
    expect(await w.fails('tue-get install top', 1, { HTTP_PROXY: proxy.url })).toMatch(
      /no key with the fingerprint DEADBEEF; it holds \w{40}/,
    );
    expect(await w.ok('find /etc/apt -name "vendor*"')).toBe('');
  });
});
