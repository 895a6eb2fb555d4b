import fs from 'node:fs';
import { expect, it } from 'vitest';
import { wheel } from '../support/packages.js';
import { manifest, named, rosGit } from '../support/recipes.js';
import { bootstrap, VENV_PYTHON } from './life-cycle.js';
import { enterRoot } from './root.js';

it('Debian 11 without git, venv or any archive: a user installs from a pack', async (context) => {
  const laptop = await enterRoot(context, 'debian-11');
  const arm = laptop.world.remote('arm', { 'package.xml': manifest('arm') });
  wheel(laptop.world, 't-wheel');
  await bootstrap(laptop, {
    'robot/install.yaml': named('system jq', 'pip t-wheel', 'target ros-arm'),
    'ros-arm/install.yaml': rosGit(arm.url),
    'ros1/install.yaml': '',
    'ros2/install.yaml': '',
  });
  await laptop.ok('tue-get install robot; tue-get lock; tue-get pack --output robot.tar');

  const robot = await enterRoot(context, 'debian-11');
  const pack = `${robot.world.root}/vendor/robot.tar`;
  fs.copyFileSync(`${laptop.world.root}/machine-changes/home/robot/robot.tar`, pack);
  await robot.ok(`sudo find /etc/apt/sources.list /var/lib/apt/lists -type f -delete
    if command -v git jq; then exit 1; fi
    tue-get sync ${pack} --offline; tue-get check --lock`);
  const found = await robot.ok(`jq -n 1; ${VENV_PYTHON} -m pip freeze | grep -c '^t.wheel=='
    git -C ros/debian/system/src/arm remote get-url origin`);
  expect(found.split('\n')).toEqual(['1', '1', arm.url]);
}, 900_000);
