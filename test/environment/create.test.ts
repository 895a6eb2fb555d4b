import fc from 'fast-check';
import { execFileSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { settingLine } from '../../src/environment/settings.js';
import { world } from '../support/world.js';

it("init makes an environment in the original's layout, with a venv that sees the system's packages", async () => {
  const w = await world({ empty: true });
  await w.ok(
    `mkdir 'my dir'; cd 'my dir'; tue-env init one --targets-url=${w.remote('targets').url}; tue-env init two ~/two --create-virtualenv=false; tue-env set-default two`,
  );
  expect([w.read('.tue/user/envs/one'), w.read('.tue/user/config/default_env')]).toEqual([
    `${w.home}/my dir\n`,
    'two\n',
  ]);
  expect(w.read('my dir/.env/venv/pyvenv.cfg')).toContain('include-system-site-packages = true');
  expect(await w.ok('ls my*/.env/venv/lib/*/site-packages')).toMatch(/^pip\npip-\S+$/);
  expect(await w.ok('tue-env list; tue-env current; TUE_ENV=one tue-env current')).toBe(
    'one\ntwo\ntwo\none',
  );
  expect(await w.fails('tue-env init one')).toContain("there is an environment 'one' already");
  expect(await w.fails('tue-env set-default tow')).toContain("Did you mean 'two'");
});

it('init leaves nothing behind when the targets cannot be cloned', async () => {
  const w = await world({ empty: true });
  expect(await w.fails('tue-env init dev a/b --targets-url=file:///nowhere')).toContain(
    'cannot clone',
  );
  expect([w.has('a'), await w.ok('tue-env list')]).toEqual([false, '']);
});

it('init-targets keeps the old folder, and leaves it in place if the clone fails', async () => {
  const w = await world();
  await w.fails('tue-env init-targets dev file:///nowhere');
  expect(w.list('dev/.env')).toEqual(['setup', 'targets']);
  await w.ok(`tue-env init-targets ${w.remote('new').url}`);
  expect(await w.ok('ls dev/.env/targets; ls dev/.env/targets.2*')).toBe('README\nros1\nros2');
});

it('config changes one line of a hand-edited file', async () => {
  const w = await world();
  const file = 'dev/.env/setup/user_setup.bash';
  w.write({ [file]: '# mine\nexport A="old value" # why\nalias x=y' });
  await w.ok(
    "tue-env config set A '${HOME}/new'; tue-env config dev set FLAGS -O2; tue-env config dev github-use-ssh",
  );
  expect(w.read(file)).toBe(
    '# mine\nexport A="${HOME}/new" # why\nalias x=y\nexport FLAGS=-O2\nexport TUE_ENV_GITHUB_USE_SSH=true\n',
  );
  expect(await w.fails('tue-env config dev git-use-shh', 2)).toContain(
    "Did you mean 'git-use-ssh'",
  );
  expect(await w.fails("tue-env config set 'A;id' 1")).toContain('cannot be the name of a setting');
  await w.ok('EDITOR="sed -i s/mine/edited/" tue-env config dev');
  expect(w.read(file)).toMatch(/^# edited/);
});

it('a value that names no variable comes back from bash as it is', () => {
  const values = fc
    .sample(fc.string({ unit: fc.constantFrom(...'$`()\\"\' ;&|<>!#*{}1é') }), 500)
    .concat('$(id)', '`id`', '${x:=$(id)}', '$[1+1]');
  const script = values
    .map((value) => `${settingLine('V', value)}; printf '%s\\0' "$V"`)
    .join('\n');
  expect(
    execFileSync('bash', { input: script, encoding: 'utf8' }).split('\0').slice(0, -1),
  ).toEqual(values);
});
