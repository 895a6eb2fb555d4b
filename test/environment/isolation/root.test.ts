import { describe, expect, it } from 'vitest';
import { tinyWorld } from '../../support/isolated.js';

describe.for(['robot', 'root'] as const)('an isolated environment of the user %s', (user) => {
  it('runs a program in its own system, as the same user in the same folder', async (context) => {
    const { w, ok, flags } = await tinyWorld(context, user);
    await ok(`tue-env init box ~/box ${flags}; mkdir 'my work'`);
    const look = 'id -un; pwd; grep CODENAME /etc/os-release; echo "$1" > made; exit 7';
    expect(await ok(`cd 'my work'; tue run box -- sh -c '${look}' sh 'a  *' || echo $?`)).toBe(
      `${user}\n${w.home}/my work\nVERSION_CODENAME=trixie\n7`,
    );
    expect(await ok('cd my*; stat -c %U made; cat made')).toBe(`${user}\na  *`);
    expect(await ok('tue run box -- tue env current')).toBe('box');
    expect(await w.ok('grep -c rootfs /proc/mounts || true')).toBe('0');
  });

  it('is purged with a shell still inside, and that reaches nothing in the home folder', async (context) => {
    const { w, ok, flags } = await tinyWorld(context, user);
    await ok(`tue-env init box ~/box ${flags}; mkdir work; echo thesis > work/file`);
    await w.ok('ln -s ~/work box/.env/rootfs/var/link; ln -s ~ box/.env/rootfs/etc/home');
    const wait =
      'ls -A box/.env/rootfs/tmp > seen; touch inside; while [[ ! -e purged ]]; do :; done; echo "$(< work/file)"';
    const script = `tue run box -- bash -c '${wait}' &
      until [[ -e inside ]]; do sleep 0.05; done
      tue-env remove --purge box >&2 || status=$?; touch purged; wait; exit \${status:-0}`;
    await ok(script);
    expect([w.has('box'), w.read('work/file'), w.read('seen')]).toEqual([false, 'thesis\n', '']);
  });
});

it("starts from a folder of the system, and with another user's session in its variables", async (context) => {
  const { w, ok, flags } = await tinyWorld(context);
  await ok(`tue-env init box ~/box ${flags}`);
  await w.ok('mkdir -m 700 /var/private; mkdir -p /var/private/agent /opt/ros/jazzy/share');
  const session = 'export SSH_AUTH_SOCK=/var/private/agent/socket';
  const script = `${session}; for dir in /etc /opt/ros/jazzy/share /var/tmp; do cd $dir; tue run box -- sh -c pwd; done`;
  expect(await ok(script)).toBe('/etc\n/\n/var/tmp');
});

it('refuses to purge a root that has a mount under it', async (context) => {
  const { w, ok, fails, flags } = await tinyWorld(context);
  await ok(`tue-env init box ~/box ${flags}; mkdir work; echo thesis > work/file`);
  await w.ok('mount --bind work box/.env/rootfs/var/tmp');
  expect(await fails('tue-env remove --purge box')).toMatch(
    /something is mounted on \S+rootfs\/var\/tmp/,
  );
  expect([w.read('work/file'), await ok('tue run box -- id -un')]).toEqual(['thesis\n', 'robot']);
});

it("never lets a command inside reach another environment's records", async (context) => {
  const { w, ok, fails, flags } = await tinyWorld(context);
  await ok(`tue-env init box ~/box ${flags}; tue-env init plain ~/plain --create-virtualenv=false`);
  for (const command of ['get update --env plain', 'env init new new', 'env remove --purge box']) {
    expect(await fails(`tue run box -- tue ${command}`)).toContain(
      "Leave the isolated environment with 'exit'",
    );
  }
  expect([w.has('new'), w.has('box/.env/rootfs/etc')]).toEqual([false, true]);
});

it('starts again after a creation that failed or was killed', async (context) => {
  const { w, ok, fails, flags } = await tinyWorld(context);
  expect(
    await fails(`tue-env init box ~/box ${flags} --targets-url=file:///nothing.git`),
  ).toContain('error');
  expect([w.has('box'), await ok('tue-env list 2> /dev/null')]).toEqual([false, '']);

  await ok(`tue-env init box ~/box ${flags}`);
  await w.ok(
    'rm .tue/user/envs/box box/.env/system.json; cp -a box/.env/rootfs{,.partial}; rm box/.env/rootfs/usr/bin/id',
  );
  expect(await ok(`tue-env init box ~/box ${flags} >&2; tue run box -- id -un`)).toBe('robot');
  expect(w.has('box/.env/rootfs.partial')).toBe(false);
});

it('lets one of two creations at once succeed', async (context) => {
  const { ok, says, flags } = await tinyWorld(context);
  const output = await says(
    `tue-env init box ~/box ${flags} & tue-env init box ~/box ${flags} & wait`,
  );
  expect(output.match(/Created the environment|'box' already/g).sort()).toEqual([
    "'box' already",
    'Created the environment',
  ]);
  expect(await ok('tue run box -- id -un')).toBe('robot');
});

it("follows the machine's hosts file, until something inside has changed its own", async (context) => {
  const { w, ok, flags } = await tinyWorld(context);
  await ok(`tue-env init box ~/box ${flags}`);
  await w.ok('echo 192.0.2.1 arm >> /etc/hosts');
  expect(await ok('tue run box -- grep -c 192.0.2.1 /etc/hosts')).toBe('1');
  await w.ok('echo 192.0.2.2 base >> box/.env/rootfs/etc/hosts; echo 192.0.2.3 head >> /etc/hosts');
  expect(await ok('tue run box -- grep 192.0.2 /etc/hosts')).toBe('192.0.2.1 arm\n192.0.2.2 base');
});

it('says what an administrator must do for a user without subordinate ids', async (context) => {
  const { w, fails, flags } = await tinyWorld(context);
  await w.ok('echo other:100000:65536 | tee /etc/subuid > /etc/subgid');
  expect(await fails(`tue-env init box ~/box ${flags}`)).toContain(
    'sudo usermod --add-subuids 165536-231071 --add-subgids 165536-231071 robot',
  );
  expect(w.has('box')).toBe(false);
});
