import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { expect, it, onTestFinished } from 'vitest';
import { fleet, twoLocks } from '../support/fleet.js';
import { hasThrowawayRoot, PROJECT, world } from '../support/world.js';

/** Listens on a free port of the loopback, and hangs up on every caller. */
async function deadEnd() {
  const server = createServer((socket) => socket.destroy()).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return { server, port: (server.address() as AddressInfo).port };
}

/** The users `one` and `two` behind a real sshd, and the host `lost`, which is unreachable. */
async function robots() {
  const w = await world();
  const commits = await twoLocks(w);
  const [free, lost] = [await deadEnd(), await deadEnd()];
  await once(free.server.close(), 'close');
  onTestFinished(() => void lost.server.close());
  w.write({
    sshd_config: `ListenAddress 127.0.0.1:${free.port}\nHostKey ${w.home}/host_key\nPidFile none\nStrictModes no
      AuthorizedKeysFile ${w.home}/key.pub\nPasswordAuthentication no\nAllowUsers one two\nSubsystem sftp internal-sftp\n`,
    'hosts.ini': `one ansible_user=one ansible_port=${free.port}
lost ansible_port=${lost.port}
two ansible_user=two ansible_port=${free.port} tue_virtualenv=false
[all:vars]
ansible_host=127.0.0.1
ansible_python_interpreter=/usr/bin/python3
ansible_ssh_private_key_file=${w.home}/key
ansible_ssh_args=-F none -o ControlMaster=auto -o ControlPersist=10 -o UserKnownHostsFile=${w.home}/known_hosts
`,
  });
  await w.ok(`for key in key host_key; do ssh-keygen -q -t ed25519 -N '' -f $key; done
    echo "[127.0.0.1]:${free.port} $(cat host_key.pub)" > known_hosts
    for user in one two; do useradd --create-home --home-dir ${w.root}/$user --password '*' $user; done
    git config --file /etc/gitconfig safe.directory '*'`);
  const sshd = w.start(
    'mount -t tmpfs tmpfs /run; mkdir -m 755 /run/sshd; exec /usr/sbin/sshd -D -e -f ~/sshd_config',
  );
  onTestFinished(async () => {
    sshd.kill();
    await sshd;
  });
  expect(String(await once(sshd.stderr, 'data'))).toContain('Server listening');
  const clone = (user: string) => `${w.root}/${user}/ros/robot/system/src/a`;
  const heads = () =>
    Promise.all(
      ['one', 'two'].map((user) =>
        w.ok(`git -c safe.directory='*' -C ${clone(user)} rev-parse HEAD`),
      ),
    );
  const run = async (flags: string, outcome: object) => {
    const result = await fleet(w, flags);
    expect(result.outcome, result.all).toEqual(outcome);
    return result.hosts;
  };
  return { w, commits, clone, heads, run };
}

it.skipIf(!hasThrowawayRoot)(
  'brings two hosts to the lock, reports the third, and then finds drift',
  async () => {
    const { w, commits, clone, heads, run } = await robots();
    const lost = { status: 1, lost: 'unreachable' };
    await run('--lock one.lock --check --limit one', { status: 1, one: 'changed' });
    expect(w.has('../one/.local')).toBe(false);

    const first = await run('--lock one.lock', { ...lost, one: 'changed', two: 'changed' });
    expect(first.lost.reason).toContain('ssh');
    expect(await heads()).toEqual([commits[0], commits[0]]);
    await run('--lock one.lock', { ...lost, one: 'ok', two: 'ok' });

    await w.ok(`rm ${clone('two')}`);
    const checked = await run("--lock one.lock --check --limit '!lost'", {
      status: 1,
      one: 'ok',
      two: 'changed',
    });
    expect(checked.two.reason).toContain('system/src/a is missing');
    expect(w.has(clone('two'))).toBe(false);
  },
);

it.skipIf(!hasThrowawayRoot)(
  'stops after a batch with a failure, and rolls back only what a lock changed',
  async () => {
    const { w, commits, heads, run } = await robots();
    const [old, next] = commits;
    await run('--lock one.lock --limit one,two', { status: 0, one: 'changed', two: 'changed' });

    const batched = await run('--lock two.lock --batch 2', {
      status: 1,
      one: 'changed',
      lost: 'unreachable',
      two: 'unreachable',
    });
    expect(batched.two).toMatchObject({
      skipped: true,
      reason: 'not tried: an earlier batch failed',
    });
    expect(await heads()).toEqual([next, old]);

    await run('--lock two.lock --rollback --limit one,two', {
      status: 0,
      one: 'changed',
      two: 'ok',
    });
    await run('--lock two.lock --rollback --limit one', { status: 0, one: 'ok' });
    expect(await heads()).toEqual([old, old]);

    // The package has no CMakeLists.txt, so it cannot be built.
    const broken = await run(
      '--lock two.lock --build --rollback-on-failure --batch 1 --limit one,two',
      {
        status: 1,
        one: 'failed',
        two: 'unreachable',
      },
    );
    expect(broken.one.reason).toMatch(/^Build: .*; the sync was rolled back$/);
    expect(await heads()).toEqual([old, old]);

    const other = `tue-env-ts-0.0.0-linux-${process.arch === 'x64' ? 'arm64' : 'amd64'}.tar.gz`;
    w.write({
      [other]: '',
      'own.yml': `- hosts: two\n  roles:\n    - { role: tue_env, tue_env: robot, tue_lock: two.lock }\n`,
    });
    const foreign = await run(`--lock one.lock --release ${other} --limit two`, {
      status: 1,
      two: 'failed',
    });
    expect(foreign.two.reason).toMatch(/this host is \w+, and there is a release only for/);
    const roles = { ANSIBLE_ROLES_PATH: `${PROJECT}/assets/ansible/roles` };
    expect(await w.ok('ansible-playbook -i hosts.ini own.yml --check', roles)).toMatch(
      /two .* changed=1 .* failed=0/,
    );
  },
);

it.skipIf(!hasThrowawayRoot)('sends a pack to hosts that reach no remote', async () => {
  const { w, commits, heads, run } = await robots();
  await w.ok(`tue-get pack --lock one.lock -o one.tar; tue-get update; tue-get lock
    tue-get pack --since one.tar -o two.tar; rm -r ../remotes`);
  const changed = { status: 0, one: 'changed', two: 'changed' };
  await run('--pack one.tar --limit one,two', changed);
  expect(await heads()).toEqual([commits[0], commits[0]]);
  await run('--lock two.tar --limit one,two', changed);
  await run('--pack two.tar --limit one', { status: 0, one: 'ok' });
  expect(w.list('../one/.local/share/tue/fleet/packs')).toEqual([]);
  await run('--pack two.tar --limit one --rollback', { status: 0, one: 'changed' });
  expect(await heads()).toEqual(commits);
});
