import fs from 'node:fs';
import { execa } from 'execa';
import { expect, it } from 'vitest';
import { hasThrowawayRoot, PROJECT, world } from '../support/world.js';

it.skipIf(!hasThrowawayRoot)(
  'the .deb installs in a minimal Debian without Node, where tue-dev then installs and builds',
  async () => {
    const { root } = await world({ empty: true });
    const architecture = (await execa('dpkg', ['--print-architecture'])).stdout;
    await execa('node', [
      `${PROJECT}/scripts/release.js`,
      '--output',
      `${root}/release`,
      architecture,
    ]);
    const deb = fs.readdirSync(`${root}/release`).find((name) => name.endsWith('.deb'));
    const inside = `set -e; ! command -v node; apt-get install --yes --no-install-recommends /tue.deb
    tue-get install tue-dev; tue-make; tue env run -- hello_tue > /said`;
    fs.writeFileSync(`${root}/inside.sh`, inside);
    const hooks = [
      `upload ${root}/release/${deb} /tue.deb`,
      `upload ${root}/inside.sh /inside.sh`,
      'chroot "$1" env -i HOME=/root PATH=/usr/sbin:/usr/bin bash /inside.sh',
      `download /said ${root}/said`,
    ];
    await execa('mmdebstrap', [
      '--variant=apt',
      '--format=null',
      ...hooks.map((hook) => `--customize-hook=${hook}`),
      'bookworm',
      '/dev/null',
    ]);
    expect(fs.readFileSync(`${root}/said`, 'utf8')).toBe('Hello from your workspace!\n');
  },
);
