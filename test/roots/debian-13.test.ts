import { expect, it } from 'vitest';
import { deb } from '../support/packages.js';
import { named, recipe, rosGit } from '../support/recipes.js';
import { TALKER } from '../support/talker.js';
import { terminal } from '../support/terminal.js';
import { bootstrap, expectLifeCycle } from './life-cycle.js';
import { enterRoot, type Root } from './root.js';

/** sudo-rs ties the password to the terminal's session, so script(1) begins a session inside the root. */
function installInTerminal(root: Root): ReturnType<typeof terminal> {
  // Not through the #! line: this root's env stays as the parent of its program, and Ctrl-C would end env at once.
  const install = 'exec node "$(command -v tue-get)" install top';
  return terminal(
    root.world,
    root.asUser(`script --quiet --return --command '${install}' /dev/null`),
  );
}

it('Debian 13, which stands for Ubuntu 26.04: a user installs, locks, updates, syncs and purges', async (context) => {
  const root = await enterRoot(context, 'debian-13');
  expect(await root.says('sudo --version')).toContain('sudo-rs');
  expect(await root.ok('sudo sh -c "realpath \\$(command -v cp)"')).toBe('/usr/bin/coreutils');
  await expectLifeCycle(root, await bootstrap(root, { README: 'targets' }));
});

it('Debian 13: sudo-rs asks once for the password', async (context) => {
  const root = await enterRoot(context, 'debian-13');
  const file = deb(root.world, 't-local');
  await root.ok(`tue-env init dev ~/dev --create-virtualenv=false; tue-env set-default dev
    mkdir -p dev/.env/targets/top; cd dev/.env/targets/top
    echo 'tue-install-dpkg ${file}; tue-install-cp install.bash /etc/copied' > install.bash
    echo robot:secret | sudo chpasswd; sudo sed -i s/NOPASSWD:// /etc/sudoers.d/robot`);
  expect(await root.fails('tue-get install top')).toContain(
    'sudo cannot ask for a password without a terminal',
  );

  const screen = installInTerminal(root);
  await screen.shows(/needs root; asking sudo[^]*password/i);
  screen.press('secret', 'Enter');
  const shown = await screen.shows('[ended');
  expect(shown).toContain('[ended 0]');
  expect(shown.match(/password.*:/gi)).toHaveLength(1);
  expect(await root.ok('dpkg --status t-local; cat /etc/copied')).toMatch(
    /ok installed[^]*tue-install-cp/,
  );
});

it('Debian 13: Ctrl-C under sudo-rs lets dpkg finish its transaction', async (context) => {
  const root = await enterRoot(context, 'debian-13');
  const preinst = '#!/bin/sh\ntouch /etc/began; until [ -e /etc/go ]; do sleep 0.1; done\n';
  deb(root.world, 't-slow', {}, { 'DEBIAN/preinst': preinst });
  await root.ok(`tue-env init dev ~/dev --create-virtualenv=false; tue-env set-default dev
    mkdir -p dev/.env/targets/top; echo '${named('system t-slow')}' > dev/.env/targets/top/install.yaml
    echo 'deb [trusted=yes] file://${root.world.root}/apt ./' | sudo tee /etc/apt/sources.list`);

  const screen = installInTerminal(root);
  await root.ok("timeout 120 sh -c 'until [ -e /etc/began ]; do sleep 0.1; done'");
  screen.press('C-c');
  await screen.shows('Stopping');
  await root.ok('sudo touch /etc/go');
  expect(await screen.shows('[ended')).toContain('[ended 130]');
  expect(await root.ok('dpkg --status t-slow')).toContain('Status: install ok installed');
});

it('Debian 13: a git source that depends on the real roscpp installs, builds and runs', async (context) => {
  const root = await enterRoot(context, 'debian-13');
  const targets = root.world.remote('targets', {
    'ros-talker/install.yaml': rosGit(root.world.remote('talker', TALKER).url),
    'ros-roscpp/install.yaml': named('system libroscpp-dev'),
    'ros-catkin/install.yaml': recipe({ type: 'system', name: 'catkin' }),
  });
  await root.ok(`tue bootstrap --yes --ros-version 1; tue targets add ${targets.url}
    echo 'APT::Install-Recommends "false";' | sudo tee /etc/apt/apt.conf.d/small
    tue-get install ros-talker; tue-make`);
  expect(await root.ok("bash -ic 'talker __ns:=/robot'")).toBe('/robot/talker');
});
