import fs from 'node:fs';
import { expect, it } from 'vitest';
import { debianWorld } from '../support/isolated.js';
import { deb } from '../support/packages.js';
import { named, rosGit } from '../support/recipes.js';
import { serve } from '../support/server.js';
import { TALKER } from '../support/talker.js';

/** The overlays of a world hold every change to the machine's system folders. */
const MACHINE =
  'cd ../upper; find etc usr var opt -type f -exec sha256sum {} + | sort; sha256sum /var/lib/dpkg/status';

it("lets a user without sudo build and run a talker on Debian 13's roscpp, and leaves the machine alone", async (context) => {
  const { w, ok, flags } = await debianWorld(context);
  const targets = w.remote('targets', {
    'ros-talker/install.yaml': rosGit(w.remote('talker', TALKER).url),
    'ros-roscpp/install.yaml': named('system libroscpp-dev'),
    'ros-catkin/install.yaml': named('system catkin'),
  });
  await w.ok('chown -R robot: ../remotes');
  const before = await w.ok(MACHINE);
  await ok(`tue-env init new ~/new ${flags}; tue targets add ${targets.url}
    echo 'APT::Install-Recommends "false";' | tue run sudo tee /etc/apt/apt.conf.d/small
    tue-env config new set TUE_ENV_ROS_VERSION 1; tue-get install toolchain ros-talker; tue-make`);
  expect(await ok('tue run talker __ns:=/robot')).toBe('/robot/talker');
  expect(await ok('tue run cat /etc/debian_version')).toMatch(/^13\./);
  await ok('tue-get lock; tue-get check --lock');
  expect(await w.ok('find . -path ./new/.env/rootfs -prune -o ! -user robot -print')).toBe('');
  await ok('tue-env remove --purge new');
  expect([w.list('new'), await w.ok(MACHINE)]).toEqual([['tue.lock'], before]);
});

it.for(['robot', 'root'] as const)(
  'holds conflicting packages in two environments of %s',
  async (user, context) => {
    const { w, ok, flags } = await debianWorld(context, user);
    const files = { 'usr/share/driver': 'old' };
    const older = deb(w, 't-old', { Conflicts: 't-new' }, files);
    const newer = deb(w, 't-new', { Conflicts: 't-old' }, { 'usr/share/driver': 'new' });
    w.write({
      'targets/old/install.yaml': named(`dpkg ${older}`),
      'targets/new/install.yaml': named(`dpkg ${newer}`),
      'targets/new/install.bash': 'sudo touch /etc/by-script "$TUE_ENV_DIR/system-made"',
    });
    const before = await w.ok(MACHINE);
    for (const name of ['old', 'new']) {
      await ok(
        `tue-env init ${name} ~/${name} ${flags} --targets-url=$HOME/targets; tue-get install ${name} --env ${name}`,
      );
    }
    const drivers = 'tue run old -- cat /usr/share/driver; tue run new -- cat /usr/share/driver';
    expect(await ok(drivers)).toBe('oldnew');
    expect([w.has('new/.env/rootfs/etc/by-script'), await w.ok(MACHINE)]).toEqual([true, before]);
    await ok('tue-env remove --purge new');
    expect(await ok('stat -c %U new/system-made')).toBe(user);
  },
);

it('makes a base after a creation was killed, and refuses a mirror that the vendor has not signed', async (context) => {
  const { w, as, ok, fails, flags } = await debianWorld(context, 'robot', { withBases: false });
  const release = 'Suite: trixie\nCodename: trixie\nArchitectures: amd64 arm64\nComponents: main\n';
  const mirror = await serve({ '/dists/trixie/Release': release });
  expect(await fails(`tue-env init box ~/box ${flags} --mirror ${mirror.url}`)).toMatch(
    /is not signed/,
  );
  expect([w.has('box'), w.list('.cache/tue/bases')]).toEqual([false, []]);

  const creation = w.start(as(`tue-env init box ~/box ${flags}`));
  await expect
    .poll(() => w.list('.cache/tue/bases').join(), { timeout: 120_000 })
    .toMatch(/partial/);
  process.kill(-creation.pid, 'SIGKILL');
  await creation;
  expect(await ok(`tue-env init box ~/box ${flags} >&2; tue run sudo id -un`)).toBe('root');
  expect(fs.readdirSync(`${w.home}/.cache/tue/bases`)).toHaveLength(1);
});
