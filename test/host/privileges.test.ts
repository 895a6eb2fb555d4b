import { describe, expect, it } from 'vitest';
import { deb, installedDebs } from '../support/packages.js';
import { named, recipe } from '../support/recipes.js';
import { terminal } from '../support/terminal.js';
import { asUser } from '../support/user.js';
import { hasThrowawayRoot, world } from '../support/world.js';

describe.skipIf(!hasThrowawayRoot)('as a user with real sudo, in a throwaway root', () => {
  async function prepared() {
    const w = await world();
    for (const name of ['t-a', 't-b']) deb(w, name);
    w.targets({
      top: named('system-now t-a', 'system t-b') + recipe({ type: 'git', url: w.remote('a').url }),
      'top/install.bash': 'tue-install-cp data /etc/t-data; tue-install-cp data ~/data',
      'top/data': 'text',
    });
    return { w, user: await asUser(w, 'secret') };
  }

  it('asks once, visibly, leaves nothing of root in the home folder, and does not ask again', async () => {
    const { w, user } = await prepared();
    const screen = terminal(w, user('tue-get install top'));
    await screen.shows(/needs root; asking sudo[^]*password for/);
    screen.press('secret', 'Enter');
    expect((await screen.shows('[ended 0]')).match(/password for/g)).toHaveLength(1);
    expect([await installedDebs(w), await w.ok('cat /etc/t-data; find ~ -user root')]).toEqual([
      ['t-a', 't-b'],
      'text',
    ]);
    expect(await w.says(user('tue-get update --debug'))).not.toContain('sudo');
  });

  it('fails at once without a terminal', async () => {
    const { w, user } = await prepared();
    expect(await w.fails(user('tue-get install top'))).toContain(
      'sudo cannot ask for a password without a terminal',
    );
  });

  it("refuses to run under sudo on the user's folders", async () => {
    const { w } = await prepared();
    expect(await w.fails('SUDO_UID=1234 tue-get install top')).toContain(
      'would leave files owned by root',
    );
    expect(await w.ok('find ~ -user root')).toBe('');
  });
});
