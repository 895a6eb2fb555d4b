import { execFileSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { GREETER } from '../support/deb.js';
import { named } from '../support/recipes.js';
import { addSources } from '../support/workspace.js';
import { hasThrowawayRoot, world } from '../support/world.js';

// This fetches from Debian's archive.
it.skipIf(!hasThrowawayRoot)(
  "builds for arm64 against a new sysroot and a board's image, and runs under qemu",
  async () => {
    const w = await world({ distro: 'debian' });
    addSources(w, GREETER);
    w.targets({ robot: named('system zlib1g-dev') });
    w.write({
      'network.conf': execFileSync('apt-config', ['dump', '--no-empty', 'Acquire']),
      'setup.sh': 'cp custom-data/vendor.h /usr/include/\r\nuname -m > /etc/made-on\r\n',
      'data/vendor.h': '// vendor\n',
    });
    await w.ok(
      'tue-get install robot; grep -E "::(https?::|Check-)" network.conf > /etc/apt/apt.conf.d/network || true',
    );

    const make = 'tue make --arch arm64 --os bookworm --setup-script setup.sh --setup-data data';
    expect(await w.says(make)).toContain('Making a sysroot');
    expect(await w.says(make)).not.toContain('Making a sysroot');
    const sysroot = await w.ok('echo ~/.cache/tue/sysroots/*');
    expect(await w.ok(`cat ${sysroot}/etc/made-on ${sysroot}/usr/include/vendor.h`)).toBe(
      'aarch64\n// vendor',
    );
    const install = `${w.dir}/system/profiles/arm64-bookworm/install`;
    expect(
      await w.ok(
        `qemu-aarch64-static -L ${sysroot} -E LD_LIBRARY_PATH=${install}/lib ${install}/bin/hello`,
      ),
    ).toMatch(/^hello from .* with zlib 1\./);
    expect(w.has('dev/system/build')).toBe(false);

    // A board that lacks the library's development files.
    await w.ok(`mv ${sysroot} board; rm board/usr/include/zlib.h board/usr/lib/*/libz.{so,a}
    mkdir -p board/var/lib/dpkg; : > board/var/lib/dpkg/status
    mkdir -p board/usr/share/keyrings; cp /usr/share/keyrings/debian-archive-keyring.gpg board/usr/share/keyrings`);
    const listing = 'find board -printf "%p %s %T@ %C@ %l\\n" | sha256sum';
    const before = await w.ok(listing);
    const file = await w.ok('tue make deb --arch arm64 --sysroot board --deb-version 1');
    expect(await w.ok(listing)).toBe(before);
    expect(await w.ok(`dpkg-deb -f ${file} Architecture Depends`)).toBe(
      'Architecture: arm64\nDepends: python3, zlib1g-dev',
    );
    await w.ok(`rm -r dev .cache; dpkg-deb -x ${file} unpacked; cp -a unpacked/opt/dev-1 /opt`);
    expect(
      await w.ok(
        'qemu-aarch64-static -L board /opt/dev-1/bin/hello; grep -rl "$WORLD" /opt/dev-1 || true',
      ),
    ).toMatch(/^hello from \/opt\/dev-1 with zlib 1\..*hello\.c$/);
  },
);
