import { describe, expect, it } from 'vitest';
import { deb, gpgKey, installedDebs } from '../../support/packages.js';
import { named, recipe } from '../../support/recipes.js';
import { worldWithVendor } from '../../support/vendor.js';
import { hasThrowawayRoot } from '../../support/world.js';

const PARTS = '/etc/apt/sources.list.d';

describe.skipIf(!hasThrowawayRoot)('an apt source over time', () => {
  it("gets its key again for a new subkey and takes a new label, also when the run does not reach the source's target", async () => {
    const { w, source, fingerprint, gpg, release } = await worldWithVendor();
    await release('t-first');
    w.targets({
      archive: recipe(source),
      a: named('target archive', 'system t-first'),
      b: named('system t-second'),
    });
    await w.ok('tue-get install a');
    await gpg(`--quick-add-key ${fingerprint} ed25519 sign never`);
    const stranger = await gpgKey(w, 'stranger');
    await release('t-second', { label: 'Renamed' });
    expect(await w.says('tue-get install b')).toMatch(
      /warning: accepted the new label of copy:\S+vendor[^]*'Renamed'/,
    );
    expect(await installedDebs(w)).toEqual(['t-first', 't-second']);
    expect(await w.ok(`gpg --show-keys ${source['key-file']}`)).not.toContain(stranger);
  });

  it('keeps its key when another key signs the archive, and names the archive instead of the package', async () => {
    const { w, source, gpg, fingerprint, release } = await worldWithVendor();
    await release('t-first');
    w.targets({
      a: recipe(source, { type: 'system', name: 't-first' }),
      b: named('system t-second'),
    });
    await w.ok(`tue-get install a; cp ${source['key-file']} before.gpg`);
    await gpgKey(w, 'stranger');
    await gpg(`--yes --delete-secret-and-public-key ${fingerprint}`);
    await release('t-second', { signer: 'stranger' });
    const output = await w.fails('tue-get install b');
    expect(output).toMatch(
      /error: .*cannot look for 't-second': apt cannot read the archive .*vendor.list.*signature/,
    );
    expect(output).not.toContain('apt has no package');
    await w.ok(`cmp before.gpg ${source['key-file']}`);
  });

  it("gives way to the source file that the vendor's own package brings, and comes back when that goes", async () => {
    const { w, source, release, stanza } = await worldWithVendor();
    await release('t-first');
    const files = {
      [`${PARTS}/theirs.sources`.slice(1)]: stanza('/usr/share/keyrings/theirs.asc'),
      'usr/share/keyrings/theirs.asc': w.read('vendor/key.asc'),
    };
    await release('t-apt-source', { files });
    w.targets({ a: recipe(source, { type: 'system', name: 't-apt-source' }) });
    expect(await w.says('tue-get install a')).toMatch(
      /theirs.sources has the archive of \S+vendor.list too/,
    );
    expect(await w.says('/usr/bin/apt-get update')).not.toMatch(/^[EW]:/m);
    expect(await w.ok('tue-get update')).toContain('nothing changed');
    await w.ok(`rm ${PARTS}/theirs.sources; tue-get update; grep -q '^deb ' ${PARTS}/vendor.list`);
  });

  it('is not added again after a conversion to deb822, and still gets its key back', async () => {
    const { w, source, release, stanza } = await worldWithVendor();
    await release('t-first');
    w.targets({ a: recipe(source) });
    w.write({ converted: stanza(source['key-file']) });
    await w.ok(
      `tue-get install a; rm ${PARTS}/vendor.list ${source['key-file']}; cp converted ${PARTS}/vendor.sources`,
    );
    expect(await w.ok(`tue-get update >&2; ls ${PARTS}`)).toBe('vendor.sources');
    expect(await w.says('/usr/bin/apt-get update')).not.toMatch(/^[EW]:/m);
  });

  it("leaves someone else's file alone, and names it with the fix", async () => {
    const { w, release } = await worldWithVendor();
    await release('t-first');
    deb(w, 't-plain');
    const line = (key) => `deb [signed-by=${key}] copy://${w.home}/vendor stable main`;
    w.targets({ a: named('system t-second'), plain: named('system t-plain') });
    await w.ok(
      `cp vendor/key.asc /etc/mine.asc; echo '${line('/etc/mine.asc')}' > ${PARTS}/mine.list; /usr/bin/apt-get update`,
    );
    await release('t-second', { label: 'Renamed' });
    expect(await w.fails('tue-get install a')).toMatch(
      /error: .*mine.list[^]*--allow-releaseinfo-change/,
    );
    await w.ok('tue-get install plain');
    await w.ok(`echo '${line('/etc/other.asc')}' > ${PARTS}/more.list`);
    expect(await w.fails('tue-get install a')).toMatch(
      /error: [^]*only one of \S+mine.list and \S+more.list/,
    );
    expect(await w.ok(`cat ${PARTS}/mine.list`)).toBe(line('/etc/mine.asc'));
    await w.ok(
      `rm ${PARTS}/*; echo 'deb http://127.0.0.1:1/away stable main' > ${PARTS}/away.list`,
    );
    expect(await w.fails('tue-get install a')).toMatch(
      /error: .*127.0.0.1:1\/away stable \(\S+away.list\): the download/,
    );
  });
});
