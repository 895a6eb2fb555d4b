import fs from 'node:fs';
import { expect, it } from 'vitest';
import { cPackage } from '../../support/c-package.js';
import { slow } from '../../support/cases.js';
import { addSources } from '../../support/workspace.js';
import { world } from '../../support/world.js';

const hasCrossTools = ['aarch64-linux-gnu-g++', 'qemu-aarch64-static'].every((name) =>
  fs.existsSync(`/usr/bin/${name}`),
);

it('takes the architecture from the profile of a board', async () => {
  const w = await world();
  w.write({ 'board/usr/lib/arm-linux-gnueabihf/': '' });
  const board = '--profile raspberry-pi-4-armhf --sysroot board --os bookworm --dry-run';
  expect(await w.ok(`tue make ${board}`)).toMatch(
    /profiles\/armhf-image-raspberry-pi-4-armhf.*CXX_FLAGS=-mcpu=cortex-a72 -mfpu=neon-fp-armv8/,
  );
});

slow('refuses flags and commands that contradict the profile of a board', async () => {
  const w = await world();
  expect(await w.fails('tue make --profile raspberry-pi-4-armhf --arch arm64', 2)).toContain(
    'is for armhf, not for arm64',
  );
  expect(await w.fails('tue make --sysroot board', 2)).toContain('--sysroot needs --arch');
  expect(await w.fails('tue make test --profile jetson-orin', 2)).toContain('is for a cross build');
});

// It prints the extensions that the compiler was allowed to use.
const FEATURES = `#include <stdio.h>
int main(void) {
${['CRC32', 'CRYPTO', 'FP16_VECTOR_ARITHMETIC', 'DOTPROD']
  .map((name) => `#ifdef __ARM_FEATURE_${name}\nputs("${name.split('_')[0]}");\n#endif`)
  .join('\n')}
}
`;

for (const [profile, version, features] of [
  ['raspberry-pi-3', 2, 'CRC32'],
  ['raspberry-pi-4', 1, 'CRC32'],
  ['raspberry-pi-5', 2, 'CRC32 CRYPTO FP16 DOTPROD'],
  ['jetson-nano', 2, 'CRC32 CRYPTO'],
  ['jetson-tx2', 2, 'CRC32 CRYPTO'],
  ['jetson-xavier', 2, 'CRC32 CRYPTO FP16'],
  ['jetson-orin', 2, 'CRC32 CRYPTO FP16 DOTPROD'],
] as const) {
  slow(
    `builds for ${profile} with ROS ${version}, and a script runs the result`,
    async ({ skip }) => {
      skip(!hasCrossTools, 'the arm64 compiler or qemu is not installed');
      const w = await world({ distro: version === 1 ? 'noetic' : 'jazzy' });
      addSources(w, cPackage('features', FEATURES));
      w.write({
        'try.sh':
          'qemu-aarch64-static -L "$TUE_SYSROOT" "$TUE_INSTALL_DIR/bin/features" > ~/$TUE_ARCH',
      });
      // The board has only the compiler's own C library.
      await w.ok(`mkdir -p board/usr/lib/aarch64-linux-gnu; ln -s usr/lib board/lib
      cp /usr/aarch64-linux-gnu/lib/{ld-linux-aarch64.so.1,libc.so.6,librt.a} board/usr/lib
      mkdir board/usr/aarch64-linux-gnu; cp -a /usr/aarch64-linux-gnu/lib board/usr/aarch64-linux-gnu
      mkdir board/usr/share; cp -a /usr/share/catkin board/usr/share
      tue make --profile ${profile} --sysroot board --os bookworm --post-build-script try.sh`);
      expect(await w.ok('xargs < arm64')).toBe(features);
    },
  );
}
