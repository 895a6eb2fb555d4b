import { expect, it } from 'vitest';
import { fleet, twoLocks } from '../../support/fleet.js';
import { world } from '../../support/world.js';

const localHost = (w) =>
  `here ansible_connection=local ansible_python_interpreter=/usr/bin/python3 ansible_remote_tmp=${w.root}/tmp tue_virtualenv=false\n`;

it('brings a local host to the lock, takes paths as text, and finds drift', async () => {
  const w = await world();
  const [commit, newer] = await twoLocks(w);
  const [lock, dir] = ['{{ 6 * 7 }} $HOME.lock', 'my {{ 6 * 7 }}; robot'];
  w.write({
    'hosts.ini': localHost(w),
    [lock]: `\uFEFF${w.read('one.lock').replaceAll('\n', '\r\n')}`,
  });
  const first = await fleet(w, `--lock '${lock}' --remote-dir '${dir}'`);
  expect(first.outcome, first.all).toEqual({ status: 0, here: 'changed' });
  expect(await w.ok(`git -C '${dir}/system/src/a' rev-parse HEAD`)).toBe(commit);
  expect(
    await w.fails('tue deploy fleet -i hosts.ini --remote-env robot --lock two.lock --check'),
  ).toMatch(new RegExp(`^here +differs +repository .* is at ${commit.slice(0, 12)}, not`, 'm'));

  // A second run for the same lock, as a deployment after drift makes.
  await w.ok(
    `export TUE_ENV=robot; git -C '${dir}/system/src/a' checkout -q --detach ${newer}; tue-get sync .local/share/tue/fleet/locks/*`,
  );
  const undone = await fleet(w, `--lock '${lock}' --rollback`);
  expect(undone.outcome, undone.all).toEqual({ status: 0, here: 'changed' });
  const runs = await w.json('tue-get history --env robot');
  expect(runs.map(({ after }) => after.requested)).toEqual([['top'], ['top'], []]);
}, 240_000);

it('reports a host without the environment, with a lock larger than a pipe holds', async () => {
  const w = await world();
  await w.ok('tue-get lock -o tue.lock');
  w.write({
    'hosts.ini': localHost(w),
    'large.lock': w.read('tue.lock').replace('{', `{${' '.repeat(200_000)}`),
  });
  const { outcome, hosts, all } = await fleet(w, '--lock large.lock --check');
  expect(outcome, all).toEqual({ status: 1, here: 'changed' });
  expect(hosts.here.reason).toContain('the environment is not on this host');
});

it('refuses bad input before it starts Ansible', async () => {
  const w = await world();
  await w.ok('tue-get lock -o tue.lock; touch hosts.ini');
  const command = 'tue deploy fleet --lock tue.lock -i hosts.ini --remote-env';
  expect(await w.fails(`${command} '{{ x }}'`)).toContain('cannot be the name of an environment');
  expect(await w.fails(`${command} robot --batch 0`, 2)).toContain('--batch takes sizes');
  expect(await w.fails(`${command} robot --release tool.tgz`, 2)).toContain(
    'tells no architecture',
  );
  for (const check of ['--check', '-vC'])
    expect(await w.fails(`${command} robot -- ${check}`, 2)).toContain(
      "this command's own --check",
    );
  w.write({
    'project.lock': w.read('tue.lock').replace('"requested": []', '"requested": ["tue.yaml"]'),
  });
  expect(await w.fails(`${command.replace('tue.lock', 'project.lock')} robot`, 2)).toContain(
    "a fleet cannot hold a project's",
  );
  expect(await w.fails(`rm hosts.ini; ${command} robot`)).toContain(
    'there is no inventory hosts.ini',
  );
});
