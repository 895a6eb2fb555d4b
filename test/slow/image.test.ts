import fs from 'node:fs';
import { expect, it } from 'vitest';
import { hasThrowawayRoot, PROJECT, world } from '../support/world.js';

/** TEST_BASE_ROOT names a tar of a Debian root, to save making one. */
const MAKE_BASE = `[ "$TEST_BASE_ROOT" ] || mmdebstrap --quiet --variant=apt bookworm root.tar
printf '%s\\n' 'APT::Install-Recommends "false";' 'Acquire::Languages "none";' > lean
echo force-unsafe-io > quick
base=$(buildah from scratch)
buildah add --quiet $base "\${TEST_BASE_ROOT:-root.tar}" /
buildah copy --quiet $base lean /etc/apt/apt.conf.d/
buildah copy --quiet $base quick /etc/dpkg/dpkg.cfg.d/
buildah config --env PATH=/usr/sbin:/usr/bin:/sbin:/bin $base
buildah commit --quiet --rm $base localhost/base`;

it.skipIf(!hasThrowawayRoot)(
  'buildah builds both stages of tue-dev, and a source change repeats no apt',
  async () => {
    const w = await world({ empty: true });
    w.write({
      'storage.conf': `[storage]\ndriver = "overlay"\ngraphroot = "${w.root}/graph"\nrunroot = "${w.root}/run"\n`,
      netrc: 'machine example.org login robot password hunter2\n',
    });
    Object.assign(w.variables, {
      CONTAINERS_STORAGE_CONF: `${w.home}/storage.conf`,
      BUILDAH_ISOLATION: 'chroot',
      TEST_BASE_ROOT: process.env.TEST_BASE_ROOT ?? '',
    });
    fs.cpSync(`${PROJECT}/targets`, `${w.home}/targets`, { recursive: true });
    await w.ok('tue env init dev dev --targets-url=targets --create-virtualenv=false');
    await w.ok(MAKE_BASE);
    const build = (stage) =>
      w.says(`tue deploy image tue-dev --env dev --os bookworm --base localhost/base --engine buildah \
      --stage ${stage} --netrc netrc`);
    const inside = (stage, command) =>
      w.ok(`buildah run $(buildah from tue:${stage}) -- tue env run image -- ${command}`);

    expect(await build('development')).toMatch(/Installing \d+ system/);
    expect(await build('runtime')).toContain('Setting up python3');
    for (const stage of ['development', 'runtime']) {
      expect(await inside(stage, 'hello_tue')).toBe('Hello from your workspace!');
      expect(await inside(stage, `sh -c '! grep -rs hunter2 /root /opt/tue'`)).toBe('');
    }
    expect(await inside('runtime', `sh -c 'command -v g++ cmake git colcon; ls system'`)).toBe(
      'install',
    );
    expect(await inside('runtime', 'cat /opt/tue/apt/packages')).toContain('libstdc++6=');

    await w.ok('sed -i s/Hello/Goodbye/ targets/ros-hello_tue/hello_tue/hello_tue.cpp');
    expect(await build('runtime')).not.toMatch(
      /Setting up|Reading package lists|Installing \d+ system/,
    );
    expect(await inside('runtime', 'hello_tue')).toBe('Goodbye from your workspace!');
  },
);
