import { spawnSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parseControls } from '../../../src/installers/apt/control.js';
import { PackageGraph } from '../../../src/installers/apt/graph.js';
import { neededIn } from '../../../src/installers/apt/needed.js';
import { servicesFor } from '../../../src/installers/apt/snapshots.js';
import { compareVersions } from '../../../src/installers/apt/versions.js';

/** Each package is `NAME; FIELD: VALUE; …`, at version 1 and for amd64 unless it says otherwise. */
function needed(packages, names, { earlier = {}, recommends = true } = {}) {
  const stanzas = packages.map((one) => `Version: 1\nPackage: ${one.replaceAll('; ', '\n')}\n`);
  const graph = new PackageGraph(parseControls(stanzas.join('\n'), 'amd64'), 'amd64');
  const found = neededIn(graph, names, new Map(Object.entries(earlier)), recommends);
  return [...found].map(({ identity }) => identity).sort();
}

it('orders versions as dpkg does', () => {
  const version = fc.stringMatching(/^([12]:)?[012][01a~+.]{0,4}(-[01b~+.]{1,3})?$/);
  const pairs = fc.sample(fc.tuple(version, version), 150);
  const script = pairs.map(([one, other]) => {
    const relation = ['lt', 'eq', 'gt'][Math.sign(compareVersions(one, other)) + 1];
    return `dpkg --compare-versions '${one}' ${relation} '${other}' || echo '${one} ${relation} ${other}'`;
  });
  const { stdout, stderr } = spawnSync('sh', { input: script.join('\n'), encoding: 'utf8' });
  expect(stdout + stderr).toBe('');
});

it('stops at the essential set, except where a package is tied to one version of it', () => {
  const packages = [
    'shell; Essential: yes; Pre-Depends: libc, libgcc, zlib',
    'libc',
    'zlib',
    'gcc-base',
    'libgcc; Depends: gcc-base (= 1)',
    'libstdc; Depends: gcc-base (= 1), libc (>= 1), other | zlib',
    'other',
  ];
  expect(needed(packages, ['libstdc'])).toEqual(['gcc-base', 'libgcc', 'libstdc']);
  expect(needed(packages, ['shell'])).toEqual(['shell']);
});

it('takes the first alternative that fits, unless another is needed anyway or was locked', () => {
  const packages = ['app; Depends: old (>= 2) | a | b', 'old', 'a', 'b'];
  expect(needed(packages, ['app'])).toEqual(['a', 'app']);
  expect(needed(packages, ['app', 'b'])).toEqual(['app', 'b']);
  expect(needed(packages, ['app'], { earlier: { b: { version: '1' } } })).toEqual(['app', 'b']);
});

it('follows virtual names, patterns and other architectures', () => {
  const packages = [
    'game; Architecture: i386; Depends: lib, tool, api (>= 2),\n python:any',
    'lib',
    'lib; Architecture: i386',
    'tool; Multi-Arch: foreign',
    'python; Multi-Arch: allowed',
    'api1; Architecture: i386; Provides: api (= 1)',
    'api2; Architecture: i386; Provides: api (= 2)',
    'font-a; Architecture: all; Provides: fonts',
    'font-b; Architecture: all',
  ];
  expect(needed(packages, ['game:i386'])).toEqual([
    'api2:i386',
    'game:i386',
    'lib:i386',
    'python',
    'tool',
  ]);
  expect(needed(packages, ['fonts'])).toEqual(['font-a']);
  expect(needed(packages, ['font-*', 'lib:amd64=1'])).toEqual(['font-a', 'font-b', 'lib']);
});

it('has a recommended package only where apt installs those, or the lock had it', () => {
  const packages = ['app; Recommends: nice', 'nice'];
  const [app, nice] = [{ version: '1' }, { version: '1' }];
  expect(needed(packages, ['app'])).toEqual(['app', 'nice']);
  expect(needed(packages, ['app'], { recommends: false })).toEqual(['app']);
  expect(needed(packages, ['app'], { recommends: false, earlier: { app, nice } })).toEqual([
    'app',
    'nice',
  ]);
});

it('finds the same packages on a machine that has only those, and on one that has any others', () => {
  const name = fc.constantFrom(...'abcdefgh');
  const field = fc.array(fc.array(name, { minLength: 1, maxLength: 2 }), { maxLength: 2 });
  const text = (groups) => groups.map((group) => group.join(' | ')).join(', ');
  const machine = fc.array(fc.tuple(field, field), { minLength: 8, maxLength: 8 });
  fc.assert(
    fc.property(machine, fc.array(name), (fields, others) => {
      const packages = fields.map(
        ([depends, recommends], index) =>
          `${'abcdefgh'[index]}; Depends: ${text(depends)}; Recommends: ${text(recommends)}`,
      );
      const locked = needed(packages, ['a']);
      const earlier = Object.fromEntries(locked.map((one) => [one, { version: '1' }]));
      const robot = packages.filter((one) => [...locked, ...others].includes(one[0]));
      expect(needed(robot, ['a'], { earlier })).toEqual(locked);
    }),
    { numRuns: 500 },
  );
});

it.each([
  ['http://nl.archive.ubuntu.com/ubuntu', '', ['https://snapshot.ubuntu.com/ubuntu/{time}']],
  ['http://ports.ubuntu.com/ubuntu-ports', '', ['https://snapshot.ubuntu.com/ubuntu/{time}']],
  [
    'http://security.debian.org/debian-security',
    '',
    ['https://snapshot.debian.org/archive/debian-security/{time}'],
  ],
  [
    'http://packages.ros.org/ros2/ubuntu',
    '',
    ['http://snapshots.ros.org/{ros-distro}/{listed-date}/ubuntu'],
  ],
  ['http://packages.ros.org/ros2/ubuntu', 'none', []],
  ['https://example.org/apt', '', []],
  [
    'https://example.org/apt',
    'http://example.org/apt/=file:///a?b=c example.org/b=file:///b',
    ['file:///a?b=c'],
  ],
  [
    'https://example.org/apt',
    'https://example.org/{date}/?a=b',
    ['https://example.org/{date}/?a=b'],
  ],
])('finds the snapshots of %s with the setting "%s"', (archive, setting, services) => {
  expect(servicesFor(archive, { TUE_ENV_APT_SNAPSHOTS: setting })).toEqual(services);
});
