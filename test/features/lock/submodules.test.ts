import { expect, it } from 'vitest';
import { cases } from '../../support/cases.js';
import { recipe } from '../../support/recipes.js';
import { world, type World } from '../../support/world.js';

/** `~/arm` has the submodule `lib`, which has the submodule `deep`. Upstream's `deep` has a later commit. */
async function installArm(w: World) {
  const [arm, lib, deep] = [w.remote('arm'), w.remote('lib'), w.remote('deep')];
  const first = deep.git('rev-parse', 'HEAD');
  lib.git('submodule', 'add', deep.url, 'deep');
  const libCommit = lib.commit({});
  arm.git('submodule', 'add', lib.url, 'lib');
  // With this setting, `git status` does not show a moved submodule.
  arm.git('config', '--file', '.gitmodules', 'submodule.lib.ignore', 'all');
  arm.commit({});
  const later = deep.commit({ README: 'later' });
  w.targets({ arm: recipe({ type: 'git', url: arm.url, path: '~/arm' }) });
  await w.ok('tue-get install arm; tue-get lock');
  return { first, later, libCommit };
}

const lockIn = (w: World) => JSON.parse(w.read('dev/tue.lock'));

it('locks nested submodules, reports a moved one, and brings it back unless it has local work', async () => {
  const w = await world();
  const { first, later, libCommit } = await installArm(w);
  expect(lockIn(w).sources['~/arm'].submodules).toEqual({ lib: libCommit, 'lib/deep': first });

  const moved = `submodule ~/arm/lib/deep is at ${later.slice(0, 12)}, not ${first.slice(0, 12)}`;
  await w.ok(`git -C arm/lib/deep checkout -q ${later}; echo mine > arm/lib/deep/README`);
  expect(await w.fails('tue-get check --lock')).toContain(
    `${moved}\nrepository ~/arm/lib/deep has uncommitted changes`,
  );
  expect(await w.fails('tue-get sync')).toContain(moved);
  expect(w.read('arm/lib/deep/README')).toBe('mine\n');

  await w.ok('git -C arm/lib/deep stash -q');
  expect(await w.says('tue-get sync; tue-get lock --check')).not.toContain('nothing changed');
  expect(w.read('arm/lib/deep/README')).toBe('deep');
});

it.each(
  cases(
    [],
    [
      ['a new clone', 'rm -rf arm'],
      ['a clone', 'git -C arm submodule -q update --recursive'],
    ],
  ),
)(
  'gives %s the locked commit of a submodule, also where its repository records another',
  async (_, reset) => {
    const w = await world();
    const { later } = await installArm(w);
    await w.ok(`git -C arm/lib/deep checkout -q ${later}; tue-get lock; ${reset}`);
    await w.ok('tue-get sync --strict; tue-get check --lock');
    expect(w.read('arm/lib/deep/README')).toBe('later');
  },
);
