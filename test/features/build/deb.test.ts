import { expect, it } from 'vitest';
import { dependsOf } from '../../../src/features/build/deb/control.js';
import { relocate } from '../../../src/features/build/deb/relocate.js';
import { GREETER } from '../../support/deb.js';
import { deb, quickVenv, wheel } from '../../support/packages.js';
import { manifest, named } from '../../support/recipes.js';
import { addSources, quickPackage } from '../../support/workspace.js';
import { hasThrowawayRoot, world } from '../../support/world.js';

it.skipIf(!hasThrowawayRoot)(
  'makes a package whose program runs with the workspace deleted',
  async () => {
    const w = await world({ distro: 'debian', folder: 'my dev' });
    addSources(w, GREETER);
    deb(w, 't-lib');
    wheel(w, 't-wheel');
    await quickVenv(w);
    w.targets({ robot: named('system t-lib', 'pip t-wheel') });
    await w.ok('tue-get install robot; dpkg -r t-lib');
    const made = await w.sh(
      'umask 077; tue make deb --name robot --deb-version 1.0 --output out --profile debug',
    );
    expect(made.stdout, made.all).toMatch(/^\S+\/out\/robot-1.0_1.0_\w+\.deb$/);
    expect(made.stderr).toMatch(/cannot carry these pip packages.*t-wheel/);
    expect(made.stderr).not.toContain('refer to the workspace');
    await w.ok(
      'test ! -e /opt/robot-1.0; rm -r "my dev"; apt-get install -y ./out/*.deb; dpkg -s t-lib',
    );
    expect(await w.ok('. /opt/robot-1.0/setup.bash; hello')).toMatch(
      /^hello from \/opt\/robot-1.0 with zlib 1\./,
    );
    expect(await w.ok('/opt/robot-1.0/bin/hello')).toContain('hello from');
    expect(
      await w.ok('grep -rl "$WORLD" /opt/robot-1.0 || true; find /opt/robot-1.0 ! -perm -o=r'),
    ).toBe('');
  },
);

it.skipIf(!hasThrowawayRoot)('packages a catkin workspace', async () => {
  const w = await world({ distro: 'noetic' });
  addSources(w, {
    'one/package.xml': manifest('one', '<buildtool_depend>catkin</buildtool_depend>'),
    'one/CMakeLists.txt': `cmake_minimum_required(VERSION 3.10)\nproject(one)\nfind_package(catkin REQUIRED)\ncatkin_package()\ncatkin_install_python(PROGRAMS tool DESTINATION bin)\n`,
    'one/tool': '#!/usr/bin/env python3\nprint("tool")\n',
  });
  expect(await w.says('tue make deb --deb-version 1 --no-status')).not.toContain(
    'refer to the workspace',
  );
  await w.ok('rm -r dev; dpkg -i dev-1_1_*.deb');
  expect(await w.ok('. /opt/dev-1/setup.bash; tool; grep -rl "$WORLD" /opt/dev-1 || true')).toBe(
    'tool',
  );
});

it.skipIf(!hasThrowawayRoot)('installs two versions side by side', async () => {
  const w = await world({ distro: 'debian' });
  addSources(w, quickPackage('arm'));
  await w.ok('for version in 1 2; do dpkg -i "$(tue make deb --deb-version $version)"; done');
  expect(
    await w.ok(
      'for version in 1 2; do (. /opt/dev-$version/setup.sh; echo $COLCON_PREFIX_PATH); done',
    ),
  ).toBe('/opt/dev-1\n/opt/dev-2');
});

it('refuses bad input before it builds, and changes nothing in a dry run', async () => {
  const w = await world();
  expect(await w.fails('tue make deb')).toContain('nothing to package');
  addSources(w, quickPackage('arm'));
  expect(await w.fails('tue make deb --name ../x', 2)).toContain('cannot be the name');
  expect(await w.fails('tue make deb --deb-version v1', 2)).toContain('a digit first');
  expect(await w.fails('tue make deb --arch arm64 --os bokworm', 2)).toContain(
    "Did you mean 'bookworm'",
  );
  expect(await w.fails('tue make deb --arch arm64 --sysroot dev')).toContain(
    'is not the root folder',
  );
  w.targets({ robot: '- type: system\n  noble:\n    name: t-new\n  default:\n    name: null\n' });
  await w.ok('tue-get install robot');
  expect(
    await w.json('tue make deb --dry-run --deb-version 2 --arch armhf --os noble'),
  ).toMatchObject({
    prefix: '/opt/dev-2',
    architecture: 'armhf',
    depends: ['python3', 't-new'],
  });
  expect([w.list('dev/system'), w.has('.cache/tue/sysroots')]).toEqual([['src'], false]);
});

it("words apt's requests as dependencies", () => {
  expect(dependsOf(['b=1:2.0-1', 'a', 'c=1.*', 'a'])).toEqual([
    'a',
    'b (= 1:2.0-1)',
    'c',
    'python3',
  ]);
});

it('mends paths and links, and names the files that it cannot', async () => {
  const w = await world({ empty: true });
  const ws = `${w.home}/ws`;
  w.write({
    'ws/data': 'data',
    'tree/script': `#!${ws}/venv/bin/python3\n${ws}-other`,
    'tree/config': `${ws}/data`,
    'tree/program': `\0${ws}/data`,
  });
  await w.ok('ln -s ~/ws/data tree/link');
  const doubtful = relocate(`${w.home}/tree`, {
    moves: [[`${ws}/venv`, '/usr']],
    lost: [[ws, '/usr/src/x']],
  });
  expect(doubtful).toEqual(['config', 'program']);
  expect(await w.ok('rm -r ws; cat tree/link tree/script')).toBe(
    `data#!/usr/bin/python3\n${ws}-other`,
  );
});
