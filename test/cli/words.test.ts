import { expect, it } from 'vitest';
import { closest } from '../../src/base/suggest.js';
import { named } from '../support/recipes.js';
import { hooked } from '../support/shells.js';
import { world } from '../support/world.js';

it('takes the short names and the words of other tools, and lists only the short names', async () => {
  const w = await world();
  w.targets({ horn: named('target bell'), bell: '' });
  await w.ok('tue install -y horn; tue update; tue-get upgrade -y; tue-get lock; tue sync');
  expect(await w.ok('tue list; tue-get info horn; tue tree --plain horn')).toMatch(
    /^horn\n[^]*name: bell[^]*bell$/,
  );
  expect(await w.ok('tue-get uninstall -y horn >&2; tue-get list')).toBe('');
  expect(
    await w.ok(hooked('bash', 'tue-env deactivate; tue-env activate dev; echo $TUE_ENV')),
  ).toBe('dev');
  const help = await w.ok('tue --help; tue-get --help; tue-env --help');
  expect(help).not.toMatch(/^ +(get |env )?(uninstall|upgrade|tree|activate)\b/m);
});

it('runs a command with or without --, and leaves its flags to it', async () => {
  const w = await world();
  const show = `bash -c 'echo "$TUE_ENV $*"' bash`;
  expect(await w.ok(`tue run ${show} --help -- -e`)).toBe('dev --help -- -e');
  expect(await w.ok(`tue run -e dev -- ${show} a; tue run dev -- ${show} b`)).toBe('dev a\ndev b');
  expect((await w.sh("tue run sh -c 'exit 7'")).status).toBe(7);
});

it.each([
  ['uninstall', ['install'], undefined],
  ['activate', ['deactivate'], undefined],
  ['export', ['import'], undefined],
  ['--no-prompt', ['--prompt'], undefined],
  ['not-install-doc-depend', ['install-doc-depend'], undefined],
  ['unset-defualt', ['set-default', 'unset-default'], 'unset-default'],
  ['deplyo', ['deploy'], 'deploy'],
  ['ninstall', ['install'], 'install'],
])('never suggests the opposite of %s', (typed, known, meant) => {
  expect(closest(typed, known)).toBe(meant);
});
