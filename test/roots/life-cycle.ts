import { expect } from 'vitest';
import { deb, gpgKey, wheel } from '../support/packages.js';
import { named, recipe } from '../support/recipes.js';
import type { Remote } from '../support/remote.js';
import type { World } from '../support/world.js';
import type { Root } from './root.js';

const SCRIPT = `tue-install-cp robot.conf /etc/robot/robot.conf
tue-install-ln /etc/robot/robot.conf /etc/robot/current.conf
tue-install-add-text block /etc/environment
tue-install-cp robot.conf ~/robot.conf
export ROBOT_COLOUR=green
tue-install-system-now t-colour
`;

/** Publishes two packages in a signed archive, and returns the entry that adds the archive. */
async function vendorArchive(world: World): Promise<object> {
  const fingerprint = await gpgKey(world, 'vendor');
  deb(world, 't-vendor');
  deb(
    world,
    't-colour',
    {},
    { 'DEBIAN/postinst': '#!/bin/sh\necho "$ROBOT_COLOUR" > /etc/robot/colour\n' },
  );
  await world.ok(`cd ../vendor; mv ../apt/*.deb .; gpg --armor --export > key.asc
    index=main/binary-$(dpkg --print-architecture)/Packages
    install -D -m 644 ../apt/Packages dists/stable/$index; cd dists/stable
    sum="$(sha256sum < $index | cut -c-64) $(stat -c %s $index) $index"
    printf 'Suite: stable\\nDate: %s\\nSHA256:\\n %s\\n' "$(date -Ru)" "$sum" | gpg --clearsign > InRelease
    gpgconf --kill gpg-agent`);
  return {
    type: 'apt-key-source-now',
    'key-url': `file://${world.root}/vendor/key.asc`,
    'key-fingerprint': fingerprint,
    'key-file': '/etc/apt/keyrings/vendor.gpg',
    'repo-url': `file://${world.root}/vendor`,
    'repo-components': ['main'],
    'distribution-extensions': ['stable'],
    'source-file': 'vendor.list',
  };
}

/** What the machine itself says it has, with a dash for each thing that it lacks. */
async function holdings(root: Root): Promise<string[]> {
  const lines = await root.ok(`
    for name in tree t-vendor; do
      dpkg-query -Wf '\${db:Status-Status} \${Package}\\n' $name 2> /dev/null | grep ^installed || echo -
    done
    ${VENV_PYTHON} -m pip freeze 2> /dev/null | grep -i '^t.wheel==' | tr _ - | grep . || echo -
    cat notes/README 2> /dev/null || echo -`);
  return lines.split('\n');
}

export const VENV_PYTHON = '~/ros/debian/.env/venv/bin/python';

/** Bootstraps a new machine on a team's targets, and returns their remote. */
export async function bootstrap(root: Root, targets: Record<string, string>): Promise<Remote> {
  const remote = root.world.remote('targets', targets);
  await root.ok(`tue bootstrap --yes --targets-repo ${remote.url}`);
  return remote;
}

/** Takes one target with each common kind of entry through install, lock, update, sync and purge. */
export async function expectLifeCycle(root: Root, targets: Remote): Promise<void> {
  const { world } = root;
  const notes = world.remote('notes', { README: 'first\n' });
  wheel(world, 't-wheel', '1.0');
  const others = recipe(await vendorArchive(world), {
    type: 'git',
    url: notes.url,
    path: '~/notes',
  });
  targets.commit({
    'robot/install.yaml': others + named('system tree', 'system t-vendor', 'pip t-wheel'),
    'robot/install.bash': SCRIPT,
    'robot/robot.conf': 'wheels 4\n',
    'robot/block': '# begin\nARMS=2\n# end\n',
  });

  await root.ok('tue-get install robot');
  const installed = ['installed tree', 'installed t-vendor', 't-wheel==1.0', 'first'];
  expect(await holdings(root)).toEqual(installed);
  const written = await root.ok(
    'cd /etc/robot; cat current.conf /etc/environment colour; stat -c %U:%a robot.conf',
  );
  expect(written.split('\n').filter(Boolean)).toEqual([
    'wheels 4',
    '# begin',
    'ARMS=2',
    '# end',
    'green',
    'root:644',
  ]);

  await root.ok('tue-get lock; tue-get check --lock');
  notes.commit({ README: 'second\n' });
  wheel(world, 't-wheel', '2.0');
  targets.commit({
    'robot/install.yaml': others + named('system tree', 'system t-vendor', 'pip t-wheel>=2'),
  });
  await root.ok('tue-get update');
  expect(await holdings(root)).toEqual([
    'installed tree',
    'installed t-vendor',
    't-wheel==2.0',
    'second',
  ]);
  expect(await root.fails('tue-get check --lock')).toMatch(/t-wheel/);

  await root.ok('sudo dpkg --purge t-vendor; tue-get sync --strict; tue-get check --lock');
  expect(await holdings(root)).toEqual(installed);

  await root.ok('tue-get update; tue-get remove robot --purge --yes');
  expect(await holdings(root)).toEqual(['-', '-', '-', '-']);
  expect(await root.ok('find ~ ! -user robot; dpkg --audit')).toBe('');
}
