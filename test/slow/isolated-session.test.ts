// What a robot developer needs inside an isolated environment, as a user without sudo.
import { expect, it } from 'vitest';
import { shellQuote } from '../../src/base/text.js';
import { debianWorld, tinyWorld } from '../support/isolated.js';
import { hooked } from '../support/shells.js';
import { terminal } from '../support/terminal.js';

/** The test's own network, shared memory and /run, so that nothing reaches those of the machine. */
function inOwnSession(script: string) {
  const setUp = `ip link set lo up multicast on; mount -t tmpfs tmpfs /dev/shm; mount -t tmpfs tmpfs /run
    install -d -o robot -m 700 /run/user/robot`;
  return `unshare --net --mount --ipc bash -ec ${shellQuote(`${setUp}\n${script}`)}`;
}

const LISTEN = `import socket, sys
server = socket.socket(socket.AF_UNIX); server.bind(sys.argv[1]); server.listen(); server.settimeout(120)
server.accept()[0].sendall(b'compositor')`;
const CONNECT = `import os, socket
client = socket.socket(socket.AF_UNIX); client.connect(os.environ['XDG_RUNTIME_DIR'] + '/wayland-0')
print(client.recv(99).decode())`;

it("has the session's sockets, the SSH agent, shared memory and the devices of the user's groups", async (context) => {
  const { w, as, ok, flags } = await debianWorld(context);
  w.write({
    'listen.py': LISTEN,
    'connect.py': CONNECT,
    inner: `python3 connect.py; cat "$XAUTHORITY" /dev/shm/outside; echo inside > /dev/shm/inside
      ssh-add -l | grep -o the-key
      for name in serial disk; do head -c 1 /dev/shm/$name &> /dev/null && echo "$name opens" || echo "$name is closed"; done`,
  });
  await ok(`tue-env init box ~/box ${flags}; ssh-keygen -q -t ed25519 -N '' -C the-key -f key`);
  const session = `export XDG_RUNTIME_DIR=/run/user/robot XAUTHORITY=/run/user/robot/xauth
    echo cookie > $XAUTHORITY; echo outside > /dev/shm/outside
    python3 listen.py $XDG_RUNTIME_DIR/wayland-0 & until [[ -S $XDG_RUNTIME_DIR/wayland-0 ]]; do sleep 0.05; done
    ssh-agent -a $XDG_RUNTIME_DIR/agent sh -c 'ssh-add -q key; tue env shell < inner'; cat /dev/shm/inside`;
  // Both are /dev/zero under another name.
  const devices = `mknod -m 660 /dev/shm/serial c 1 5; chgrp dialout /dev/shm/serial
    mknod -m 660 /dev/shm/disk c 1 5; chgrp disk /dev/shm/disk`;
  expect((await w.ok(inOwnSession(`${devices}\n${as(session)}`))).split('\n')).toEqual([
    'compositor',
    'cookie',
    'outside',
    'the-key',
    'serial opens',
    'disk is closed',
    'inside',
  ]);
});

it('lets a Cyclone DDS program inside find one outside, and has zsh once that is installed', async (context) => {
  const { w, as, ok, flags } = await debianWorld(context);
  await ok(`tue-env init box ~/box ${flags}; tue run sudo apt-get update
    tue run sudo apt-get install --yes --no-install-recommends cyclonedds-tools zsh
    echo 'PS1="mine> "' > .zshrc`);
  const pair = `ddsperf -D 100 pong > /dev/null & trap "kill $!" EXIT
    tue run ddsperf -D 2 -Qminmatch:1 -Qinitwait:60 ping`;
  expect(await w.ok(inOwnSession(as(pair)))).toMatch(/size \d+ mean /);

  const screen = terminal(w, as('SHELL=/usr/bin/zsh tue env shell'));
  await screen.shows(/\[box \w+ isolated\] mine>/);
  screen.press('tue-env deac', 'Tab');
  await screen.shows('tue-env deactivate');
  screen.press('Enter');
  await screen.shows('[ended 0]');
});

it('passes signals in, and statuses out', async (context) => {
  const { w, ok, flags } = await tinyWorld(context);
  w.write({ node: `trap 'exit 9' "$1"; touch "ready-$1"; while :; do sleep 0.05; done` });
  await ok(`tue-env init box ~/box ${flags}`);
  const script = `set -m; for signal in INT TERM HUP; do
      tue run bash node $signal & until [[ -e ready-$signal ]]; do sleep 0.05; done
      kill -$signal $!; wait $! || echo $?
    done; tue run sh -c 'kill -KILL $$' || echo $?`;
  expect(await ok(script)).toBe('9\n9\n9\n137');
});

it('only names an isolated project outside, and keeps it loaded inside in any folder', async (context) => {
  const { w, ok, flags } = await debianWorld(context);
  w.write({
    'arm/tue.yaml': 'install: [hello]\ntargets: targets\nisolated: true\nos: trixie\n',
    'arm/targets/hello/install.yaml': '[]',
    'arm/targets/hello/setup': 'export HELLO=yes',
    inner: 'echo "$TUE_ENV $HELLO"; cd; echo "$TUE_ENV $HELLO"',
  });
  await w.ok('chown -R robot: ~');
  await ok(`tue-env init box ~/box ${flags}; cd arm; tue sync`);
  const script = 'cd arm; echo "$TUE_ENV [$HELLO]"; tue-env switch < ~/inner; cd; echo $TUE_ENV';
  expect(await ok(hooked('bash', script))).toBe(
    'project:arm []\nproject:arm yes\nproject:arm yes\nbox',
  );
});
