import { expect, it } from 'vitest';
import { deb, installedDebs, installedWheels, quickVenv, wheel } from '../../support/packages.js';
import { manifest, named, rosGit } from '../../support/recipes.js';
import { terminal } from '../../support/terminal.js';
import { hasThrowawayRoot, world } from '../../support/world.js';

it('shows what it would remove, and asks; a clone that was there before stays', async () => {
  const w = await world();
  const [ours, theirs] = ['a', 'b'].map((name) =>
    w.remote(name, { 'package.xml': manifest(name) }),
  );
  w.targets({
    top: named('target ros-a', 'target ros-b'),
    'ros-a': rosGit(ours.url),
    'ros-b': rosGit(theirs.url),
  });
  await w.ok(`git clone -q ${theirs.url} ${theirs.clone}; tue-get install top`);
  expect(await w.fails('tue-get remove top --purge')).toMatch(
    /To remove:[^]*1 repository\n.*remotes\/a\n[^]*--yes/,
  );
  expect(w.list('dev/.env/installed')).toEqual(['top']);
  const screen = terminal(w, 'tue-get remove top && tue-get remove --purge');
  await screen.shows('Go on? [y/N]');
  screen.press('y', 'Enter');
  await screen.shows('[ended 0]');
  expect([w.list('dev/system/src'), w.has(ours.clone), w.has(theirs.clone)]).toEqual([
    [],
    false,
    true,
  ]);
});

it.skipIf(!hasThrowawayRoot)(
  'removes only packages that it added, that nobody wants, and that take nothing along',
  async () => {
    const w = await world();
    await quickVenv(w);
    const debs = ['t-before', 't-older', 't-ours', 't-shared', 't-kept', 't-base'];
    for (const name of debs) deb(w, name);
    deb(w, 't-older', { Version: '2.0' });
    deb(w, 't-users', { Depends: 't-base' });
    for (const name of ['t-ours', 't-base']) wheel(w, name);
    wheel(w, 't-users', '1.0', 'Requires-Dist: t-base\n');
    w.targets({
      top: named(
        `system ${debs.join(' ').replace('t-older', '$&=2.0')}`,
        'pip t-ours>=1',
        'pip t-base',
      ),
      stays: named('system t-kept'),
    });
    // An environment of the original's, of which only the recipes tell what it wants.
    w.write({
      '.tue/user/envs/old': `${w.home}/old`,
      'old/.env/dependencies/x': '',
      'old/.env/targets/x/install.yaml': named('system t-shared'),
    });
    await w.ok(
      'apt-get update; apt-get install t-before t-older=1.0; tue-get install top stays; apt-get install t-users; dev/.env/venv/bin/python -m pip install t-users',
    );
    const said = await w.ok('tue-get remove top --purge --yes');
    expect(said).toMatch(
      /t-base: its removal would take along or break t-users[^]*t-shared: the environment 'old' wants it/,
    );
    expect(await installedDebs(w)).toEqual([
      't-base',
      't-before',
      't-kept',
      't-older',
      't-shared',
      't-users',
    ]);
    expect(installedWheels(w)).toEqual(['t_base-1.0', 't_users-1.0']);
  },
);

it('keeps what a script asked for only once, until that script changes', async () => {
  const w = await world();
  const { url } = w.remote('plugin');
  w.targets({
    'editor/install.bash': `[ -d ~/plugin ] || tue-install-git ${url} --target-dir=~/plugin`,
    other: '',
  });
  await w.ok('tue-get install editor other; tue-get update; tue-get remove other --purge --yes');
  expect(w.has('plugin')).toBe(true);
  w.targets({ 'editor/install.bash': 'true' });
  expect(await w.says('tue-get update')).toMatch(/orphaned repositories.*plugin/);
});
