import { describe, expect, it } from 'vitest';
import { manifest, rosGit } from '../support/recipes.js';
import { asUser } from '../support/user.js';
import { hasThrowawayRoot, world } from '../support/world.js';

describe.skipIf(!hasThrowawayRoot)('under real sudo, in a throwaway root', () => {
  it("no command leaves root's files in the home folder, and those that read still work", async () => {
    const w = await world();
    const { url } = w.remote('a', { 'package.xml': manifest('a') });
    w.targets({ 'ros-a': rosGit(url) });
    const user = await asUser(w);
    await w.ok(`mkdir /opt/root-home; chown -R robot: ~
      ${user(`tue-get install ros-a; mkdir ws; tue ws set a ${url} --dir ws; tue ws update --dir ws; rm -r .cache`)}`);
    // A file that only looks changed makes git want to write its index.
    await w.ok('touch -d tomorrow ws/a/package.xml dev/system/src/a/package.xml');
    const sudo = (home: string, command: string) =>
      user(`sudo env PATH="$PATH" HOME=${home} ${command}`);

    const anywhere = [
      `tue ws set b ${url} --dir ws`,
      'tue ws update --dir ws',
      'tue ws foreach --dir ws git fetch',
      'tue targets site dev/.env/targets -o site',
      'tue targets new target fresh --dir dev/.env/targets',
    ];
    const inEnvironment = ['tue-get lock', 'tue-env init other other', 'tue pkg new b'];
    for (const command of [...anywhere, ...inEnvironment])
      expect(await w.fails(sudo(w.home, command)), command).toContain(
        'would leave files owned by root',
      );
    for (const command of anywhere)
      expect(await w.fails(sudo('/opt/root-home', command)), command).toContain(
        'would leave files owned by root',
      );
    for (const command of [
      'tue-get check',
      'tue-get update --dry-run',
      'tue ws status',
      'tue ws diff',
    ])
      await w.ok(sudo(w.home, command));
    expect(await w.ok(sudo('/opt/root-home', 'tue ws diff --dir ws'))).toBe('');
    expect(await w.ok('find ~ -user root')).toBe('');

    await w.ok(sudo('/opt/root-home', 'tue targets site dev/.env/targets -o /opt/root-home/site'));
    await w.ok('tue targets site -o site');
  });
});
