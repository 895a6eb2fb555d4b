import { execa } from 'execa';
import { expect, it } from 'vitest';
import { enterRoot } from '../roots/root.js';
import { PROJECT } from '../support/world.js';
import { expectAsShown, page } from '../guides/guide.js';

it('getting-started.md runs as shown on Debian 13, without git, Node or curl', async (context) => {
  const root = await enterRoot(context, 'debian-13');
  const release = `${root.world.root}/vendor/release`;
  const architecture = await root.ok('dpkg --print-architecture');
  await execa('node', [`${PROJECT}/scripts/release.js`, '--output', release, architecture]);
  await root.ok(`cp -r ${release} ~/release
    echo 'APT::Install-Recommends "false";' | sudo tee /etc/apt/apt.conf.d/small`);
  // This PATH leaves out the Node and the package that enterRoot brings.
  const asNewUser = (script: string) => root.ok(`PATH=/usr/bin:/bin; ${script}`);
  expect(await asNewUser('command -v tue git node curl || true')).toBe('');

  const guide = page('docs/getting-started.md');
  await expectAsShown(guide, asNewUser, '/home/robot');

  const [, uninstall] = guide.match(/^\| `install\.sh` .*\| `(.*)` *\|$/m);
  await root.ok(uninstall);
  expect(await root.ok('find .local/bin .local/lib -mindepth 1')).toBe('');
});
