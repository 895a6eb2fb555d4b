import fs from 'node:fs';
import { expect, it } from 'vitest';
import { readLockFile } from '../../../src/features/lock/lock-file.js';
import {
  lockFileOf,
  lockFor,
  stalePlatforms,
  withOtherPlatforms,
} from '../../../src/features/lock/platforms.js';
import { named } from '../../support/recipes.js';
import { hasThrowawayRoot, PROJECT, world } from '../../support/world.js';

const LAPTOP = { os: 'noble', architecture: 'amd64' };
const ROBOT = { os: 'noble', architecture: 'arm64' };

function lockOn(machine, commits, system = {}) {
  const sources = Object.entries(commits).map(([place, digit]) => [
    place,
    { url: null, commit: digit.repeat(40) },
  ]);
  return {
    platform: { ...machine, rosDistro: 'jazzy', rosVersion: '2' },
    ...{ requested: ['top'], dependencies: [], targets: { url: null, commit: null }, layers: [] },
    sources: Object.fromEntries(sources),
    packages: { system, pip: {}, snap: {}, gem: {} },
    coverage: 'whole',
  };
}

it("keeps the other platform's packages and its own sources, and knows when they are stale", () => {
  const onLaptop = lockOn(LAPTOP, { arm: '1', viewer: '1' }, { cmake: { version: '1' } });
  const onRobot = lockOn(ROBOT, { arm: '1', driver: '1' }, { cmake: { version: '2' } });
  const both = withOtherPlatforms(onRobot, lockFileOf(onLaptop));
  expect([lockFor(both, LAPTOP), lockFor(both, ROBOT)]).toEqual([onLaptop, onRobot]);
  expect(withOtherPlatforms(onLaptop, both)).toEqual(both);

  expect(
    stalePlatforms(withOtherPlatforms(lockOn(LAPTOP, { arm: '1', viewer: '2' }), both)),
  ).toEqual([]);
  const moved = withOtherPlatforms(lockOn(LAPTOP, { arm: '2' }), both);
  expect(stalePlatforms(moved)).toEqual(['noble/arm64']);
  expect(lockFor(moved, ROBOT)).toMatchObject({ packages: onRobot.packages, coverage: 'partial' });
  expect(Object.keys(moved.sources)).toEqual(['arm', 'driver']);
});

it('takes a lock for current after a formatter has reordered its keys', () => {
  const file = lockFileOf({ ...lockOn(LAPTOP, {}), project: { install: '1', targets: '2' } });
  expect(stalePlatforms({ ...file, project: { targets: '2', install: '1' } })).toEqual([]);
});

it('opens a lock of format 2, and gives a platform without a section only the named versions', () => {
  const fixture = `${PROJECT}/test/fixtures/lock-2.json`;
  const file = readLockFile(fixture);
  expect(file).toEqual(JSON.parse(fs.readFileSync(fixture, 'utf8')));
  expect(lockFor(file, LAPTOP).coverage).toBe('whole');
  expect(stalePlatforms(file)).toEqual(['noble/arm64']);
  const other = lockFor(file, { os: 'noble', architecture: 'riscv64' });
  expect([other.coverage, other.packages.system]).toEqual([
    'named',
    { cmake: { version: '3.28.3-1build7' } },
  ]);
});

it.skipIf(!hasThrowawayRoot)(
  'passes a current lock of format 1, and tells of stale and missing sections',
  async () => {
    const w = await world();
    w.targets({ top: named('system git'), more: '' });
    await w.become('noble');
    const { platforms, ros, ...printed } = await w.json('tue-get install top >&2; tue-get lock');
    expect([ros.distro, Object.keys(platforms).length]).toEqual(['jazzy', 1]);
    const packages = { ...printed.packages, system: { git: printed.packages.system.git } };
    expect(Object.keys(printed.packages.system)).toContain('git-man');
    w.write({ 'old.lock': JSON.stringify({ ...printed, version: 1, packages }) });
    await w.ok(
      'tue-get lock --check -o old.lock; tue-get check old.lock; tue-get sync --strict old.lock',
    );

    await w.become('jammy');
    expect(await w.says('tue-get check --lock')).toMatch(/the lock has no packages for jammy\//);
    expect(await w.says('tue-get install more; tue-get lock')).toMatch(
      /packages for noble\/\w+ are stale/,
    );
    await w.become('noble');
    expect(await w.fails('tue-get lock --check')).toMatch(
      /current section noble\/\w+ is not in the lock/,
    );
  },
);
