import { describe, expect, it } from 'vitest';
import { slow } from '../support/cases.js';
import { deb } from '../support/packages.js';
import { named } from '../support/recipes.js';
import { hasThrowawayRoot, world } from '../support/world.js';

// snapd needs systemd and the Snap Store, so a stand-in takes its place.
const SNAP = `#!/bin/bash
[[ $1 == list ]] && { echo Name Version; echo code-insiders 1; cat /var/snaps 2> /dev/null; exit 0; }
[[ $2 == --classic && $4 != nope ]] || { echo "error: snap \\"$4\\" not found" >&2; exit 1; }
echo "$4 1" >> /var/snaps
`;

describe.skipIf(!hasThrowawayRoot)('in a throwaway root', () => {
  it('installs snapd first, tells a snap from one with a longer name, and names one that does not exist', async () => {
    const w = await world();
    deb(w, 'snapd', { Version: '99' }, { 'usr/local/bin/snap': SNAP });
    w.targets({ a: named('snap code'), b: named('snap nope') });
    expect(await w.fails('tue-get install b a -k')).toMatch(
      /b\/install.yaml:2:9: snap cannot install 'nope'/,
    );
    expect(await w.ok('tue-get update; cat /var/snaps')).toMatch(/nothing changed\ncode 1$/);
  });

  it('asks gem for its list again only when a gem has come or gone', async () => {
    const w = await world();
    w.write({
      'tgem.gemspec': `Gem::Specification.new { |s| s.name = "tgem"; s.version = "1.0"; s.summary = "t"; s.authors = ["t"] }`,
    });
    w.targets({ a: named('gem tgem') });
    await w.ok(
      'gem build tgem.gemspec; gem install --local tgem; tue-get install a; tue-get update',
    );
    const idle = await w.sh('tue-get update --offline --debug');
    expect(idle.stderr).toContain('$ flock');
    expect([idle.status, idle.stderr.includes('gem list')]).toEqual([0, false]);
    await w.ok('gem uninstall tgem');
    expect(await w.fails('tue-get update --offline')).toContain(
      'installing a gem needs the network',
    );
  });

  slow('does the same with real gem', async () => {
    const w = await world();
    const spec = (name) =>
      `Gem::Specification.new { |s| s.name = "${name}"; s.version = "1.0"; s.summary = "t"; s.authors = ["t"] }`;
    w.write({
      'gems/a.gemspec': spec('tgem'),
      'gems/b.gemspec': spec('tgem-longer'),
      '.gemrc': `:sources: ["file://${w.home}"]\ngem: --no-document\n`,
    });
    await w.ok(
      'cd gems; gem build a.gemspec; gem build b.gemspec; gem install --local tgem-longer; gem generate_index --directory ..',
    );
    w.targets({ a: named('gem tgem'), b: named('gem nope') });
    expect(await w.fails('tue-get install b a -k')).toMatch(
      /b\/install.yaml:2:9: there is no gem 'nope'/,
    );
    expect(await w.ok('tue-get update; gem list --exact tgem')).toMatch(
      /nothing changed\ntgem \(1.0\)/,
    );
    expect((await w.json('tue-get lock')).packages.gem).toEqual({ tgem: '1.0' });
    expect(
      await w.ok('{ gem uninstall tgem; tue-get sync --strict; } >&2; gem list --exact tgem'),
    ).toBe('tgem (1.0)');
    w.targets({ a: named('gem tgem:~>1.0', 'gem tgem:1.0.0') });
    expect(await w.ok('tue-get update')).toContain('nothing changed');
    w.targets({ a: named('gem tgem:>1.0') });
    await w.fails('tue-get update');
    expect(await w.ok('tue-get remove a --purge --yes >&2; gem list tgem')).toBe(
      'tgem-longer (1.0)',
    );
  });
});
