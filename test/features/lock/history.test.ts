import { expect, it } from 'vitest';
import { manifest, named, rosGit } from '../../support/recipes.js';
import { hasThrowawayRoot, world } from '../../support/world.js';

it('records the runs that change something, and rolls targets, commits and links back and forth', async () => {
  const w = await world();
  const repo = w.remote('pair', { 'a/package.xml': manifest('a'), 'b/package.xml': manifest('b') });
  const targets = w.remote('targets', {
    'ros2/install.yaml': '',
    'top/install.yaml': named('target ros-a'),
    'ros-a/install.yaml': rosGit(repo.url, { 'sub-dir': 'a' }),
  });
  await w.ok(`tue-env init-targets ${targets.url}; tue-get install top; tue-get update`);
  const [first, second] = [repo.head(), repo.commit({ file: 'new' })];
  targets.commit({
    'ros-b/install.yaml': rosGit(repo.url, { 'sub-dir': 'b' }),
    'ros-b/install.bash': 'tue-install-cp install.yaml ~/copy',
  });
  await w.ok('tue-get install ros-b');
  expect(await w.ok('tue-get history')).toMatch(
    new RegExp(
      `^1 .* install top\n[^]*\n2 .* install ros-b\n[^]*pair ${first.slice(0, 12)}\\.\\.${second.slice(0, 12)}`,
    ),
  );

  const state = async () => [
    await w.ok('tue-get list-installed'),
    repo.head(),
    w.list('dev/system/src'),
    w.has('dev/.env/targets/ros-b'),
  ];
  expect(await w.says('tue-get rollback --offline')).toMatch(
    /cannot undo: wrote file .*copy\n.*cannot undo what these scripts did: ros-b/,
  );
  expect(await state()).toEqual(['top', first, ['a'], false]);
  await w.ok('tue-get rollback 2');
  expect(await state()).toEqual(['ros-b\ntop', second, ['a', 'b'], true]);
  expect((await w.json('tue-get history')).map(({ command }) => command)).toEqual([
    'install top',
    'install ros-b',
    'rollback',
    'rollback 2',
  ]);
  expect(await w.fails('tue-get rollback 9')).toContain('there is no run 9');
  await w.ok('tue-get rollback 0');
  expect([await w.ok('tue-get list-installed'), w.list('dev/system/src'), repo.head()]).toEqual([
    '',
    [],
    second,
  ]);
});

it.skipIf(!hasThrowawayRoot)(
  'takes a btrfs snapshot first (with stand-ins, since / is not on btrfs), and stops if that fails',
  async () => {
    const w = await world();
    const variables = { BTRFS_SNAPSHOT: '1' };
    w.program('df', 'echo "/dev/sda1 ext4 1 1 1 1% /"');
    expect(await w.says('tue-get install ros2', variables)).toContain('not on btrfs');
    w.program('df', 'echo "/dev/sda1 btrfs 1 1 1 1% /"');
    w.program('mkdir', ':');
    w.program('btrfs', '[ ! -e ~/full ]');
    await w.ok(
      'tue-get install ros1; tue-get update; tue-get remove ros1; tue-get update -n',
      variables,
    );
    expect(
      w.calls().filter((call) => /^btrfs subvolume snapshot \/ \/snap\/root\/\d{4}-/.test(call)),
    ).toHaveLength(3);
    expect(await w.fails('touch full; tue-get remove ros2', 1, variables)).toContain(
      'cannot take the btrfs snapshot',
    );
    expect(w.list('dev/.env/installed')).toEqual(['ros2']);
  },
);
