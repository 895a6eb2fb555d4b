import { expect, it } from 'vitest';
import { shellQuote } from '../../../src/base/text.js';
import { PROJECT, world } from '../../support/world.js';

/** A machine that has never seen bootstrap, with one installed target. */
async function robot() {
  const w = await world();
  w.targets({ beacon: '', 'beacon/setup': `export PORT="73'11$1"; : $NOT_SET; false` });
  await w.ok('tue-env init other other --create-virtualenv=false; tue-get install beacon');
  return w;
}

/** A command as systemd starts it: without HOME, and with neither the programs nor Node on PATH. */
function unit(shell: string, script: string, variables = '') {
  return `env -i PATH=/usr/bin:/bin ${variables} ${shell} -c ${shellQuote(script)} unit "$HOME"`;
}

it('gives a service in any shell the environment and the programs', async () => {
  const w = await robot();
  const script = `set -eu; . "$1/.tue/setup.bash"; first=$PATH; unset PORT; . "$1/.tue/setup.bash"
    [ "$PATH" = "$first" ]; echo $TUE_ENV $PORT $#; tue-get list-installed; env tue-env current`;
  for (const shell of ['bash', 'zsh -f', 'sh', 'bash --posix']) {
    expect(await w.says(unit(shell, script)), shell).toBe("dev 73'11 1\nbeacon\ndev");
    const missing = unit(shell, '. "$1/.tue/setup.bash" && echo started', 'TUE_ENV=gone');
    expect(await w.fails(missing), shell).toMatch(/'gone' cannot be loaded[^\n]*$/);
  }
});

it('is there for the scripts of the next install, on a machine that lacks it', async () => {
  const w = await world();
  w.targets({ 'user/install.bash': 'set -e; source ~/.tue/setup.bash' });
  await w.ok('tue-get install user -n; test ! -e .tue/setup.bash; tue-get install user');
});

it('works in an install.bash', async () => {
  const w = await robot();
  w.targets({
    inner: '',
    'user/install.bash':
      'set -e; source ~/.tue/setup.bash; tue-install-target inner; echo $PORT $(tue-env current) > ~/seen',
  });
  await w.ok('tue-get install user; test -e dev/.env/dependencies/inner');
  expect(w.read('seen')).toBe("73'11 dev\n");
});

it('loads the environment after the package has moved, and finds the programs again', async () => {
  const w = await robot();
  await w.ok("sed -i 's#_tue_main=/.*#_tue_main=/gone/tue.js#' .tue/user/{shell,launchers}/*");
  const script = '. "$1/.tue/setup.bash"; echo $PORT; env tue-env current';
  await w.ok('rm ../bin/node; mkdir bare; ln -s /usr/bin/env /bin/bash bare');
  expect(await w.fails(unit('bash', script, 'PATH=$HOME/bare'), 127)).toMatch(/^73'11\n.*is gone/);
  expect(await w.ok(unit('bash', script, 'PATH=$WORLD/bin:$HOME/bare'))).toBe("73'11\ndev");
  await w.ok(`${process.execPath} ../bin/tue-env init third third --create-virtualenv=false`);
  expect(await w.ok(unit('bash', script, 'PATH=$HOME/bare'))).toBe("73'11\ndev");
});

it('is written and deleted as the dry runs say, and stays once it is edited', async () => {
  const w = await world();
  const files = 'find .tue -type f | sort';
  const before = await w.ok(files);
  for (const command of ['tue bootstrap', 'tue bootstrap --undo']) {
    const planned = await w.ok(`${command} -n | grep '^ '`);
    expect(planned).toContain('.tue/setup.bash');
    expect(await w.ok(`${command} | grep '^ '`)).toBe(planned);
  }
  expect(await w.ok(files)).toBe(before);
  await w.ok("tue bootstrap; echo 'export MINE=1' >> .tue/setup.bash; tue bootstrap");
  expect(await w.says('tue bootstrap --undo')).toContain('it has been edited');
  expect(await w.ok('. .tue/setup.bash; echo $TUE_ENV $MINE')).toBe('dev 1');
});

it("leaves the original's file as it is", async () => {
  const w = await world();
  w.write({ '.tue/setup.bash': 'echo original' });
  await w.ok('tue-env init e e --create-virtualenv=false; tue bootstrap; tue bootstrap --undo');
  expect([w.read('.tue/setup.bash'), w.has('.tue/user/launchers')]).toEqual([
    'echo original',
    false,
  ]);
});

it('leaves a start-up file alone that sources it, also in format 1', async () => {
  const w = await world();
  const text = 'source ~/.tue/setup.bash; SEEN=$TUE_ENV\n';
  w.write({ '.bashrc': text });
  await w.ok(`cp ${PROJECT}/test/fixtures/setup-file-1 .tue/setup.bash; tue bootstrap`);
  expect(await w.ok('tue doctor || true')).toMatch(/^ok +hook$/m);
  expect(await w.ok("tue bootstrap --undo >&2; bash -ic 'echo $SEEN'")).toBe('dev');
  expect(w.read('.bashrc')).toBe(text);
});
