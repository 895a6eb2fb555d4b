import fs from 'node:fs';
import { expect, it } from 'vitest';
import { debianWorld, tinyWorld } from '../support/isolated.js';
import { named } from '../support/recipes.js';

const TINY = 'tue targets test --dir ~/team --os trixie --mirror file:/nowhere';
const ROOTS = '.cache/tue/target-tests/roots';

it('fails a recipe that forgot a program on Debian 13, and passes the mended one', async (context) => {
  const { w, as, ok } = await debianWorld(context);
  const source = w.remote('source').url;
  w.write({
    'team/lister/install.bash': `command -v sl; hash sl; which sl
      tree --version
      sudo -H tree --version 2> /dev/null
      true`,
  });
  await w.ok('chown -R robot: ../remotes team');
  const { status, stdout } = await w.sh(as('cd team; tue targets test --os trixie --json'));
  const [{ result, errors }] = JSON.parse(stdout).results;
  expect([status, result, errors.map(({ line }) => line)]).toEqual([1, 'failed', [2, 3]]);

  const recipe = `${named('system-now tree')}\n- type: git\n  url: ${source}\n`;
  w.write({ 'team/lister/install.yaml': recipe });
  expect(await ok('cd team; tue targets test --os trixie')).toMatch(/lister +trixie +passed/);
  expect(w.list(ROOTS)).toEqual([]);
});

it('judges setup files, probes and services over a lower layer, in tiny roots', async (context) => {
  const { w, as } = await tinyWorld(context);
  w.write({
    'base/low/install.bash': 'mkdir -p ~/.local/bin',
    'team/loud/setup': 'source /none\ntrue\n',
    'team/probe/install.yaml': named('target low'),
    'team/probe/install.bash': 'if ! own; then ln -s /bin/env ~/.local/bin/own; fi',
    'team/quits/setup': 'return 3',
    'team/service/install.bash': 'systemctl enable robot',
  });
  const { stdout } = await w.sh(as(`${TINY} --over ~/base --jobs 2 --json`));
  expect(JSON.parse(stdout).results).toMatchObject([
    { result: 'failed', stage: 'setup', errors: [{ line: 1 }] },
    { result: 'passed' },
    { result: 'failed', reason: 'the setup file ends with status 3' },
    { result: 'untestable' },
  ]);
});

it("deletes a root after Ctrl-C and after a kill, and spares a living run's root", async (context) => {
  const { w, as, ok } = await tinyWorld(context);
  w.write({ 'team/slow/install.bash': 'echo "pid $$"; sleep 600', 'team/none/install.yaml': '[]' });
  const start = async (logs: string) => {
    const run = w.start(as(`exec ${TINY} slow --logs ~/${logs}`));
    const log = `${logs}/slow.trixie.log`;
    await expect.poll(() => w.has(log) && w.read(log), { timeout: 60_000 }).toMatch(/pid \d+/);
    return { run, script: /pid (\d+)/.exec(w.read(log))?.[1] };
  };
  const isAlive = (pid?: string) => fs.existsSync(`/proc/${pid}/root/etc`);
  const living = await start('one');
  const killed = await start('two');
  process.kill(-killed.run.pid, 'SIGKILL');
  await killed.run;
  expect(w.list(ROOTS)).toHaveLength(2);

  await ok(`${TINY} none`);
  expect([w.list(ROOTS).length, isAlive(living.script), isAlive(killed.script)]).toEqual([
    1,
    true,
    false,
  ]);
  process.kill(-living.run.pid, 'SIGINT');
  expect((await living.run).exitCode).toBe(130);
  expect([w.list(ROOTS), isAlive(living.script)]).toEqual([[], false]);
});
