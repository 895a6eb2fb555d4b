import { expect, it } from 'vitest';
import { hasThrowawayRoot, PROJECT, world } from '../support/world.js';

it.each([
  ['bookworm', 'colcon', []],
  ['focal', 'ros-noetic-ros-base', ['ros-latest.list']],
  ['jammy', 'ros-humble-ros-base', ['ros2.list']],
  ['noble', 'ros-jazzy-ros-base', ['ros2.list']],
])('plans tue-dev for %s before there is any environment', async (os, wanted, sources) => {
  const w = await world({ empty: true });
  const plan = await w.json(`tue-get install tue-dev --dry-run --os ${os}`);
  expect(plan.packages.system).toEqual(
    expect.arrayContaining(['build-essential', 'cmake', wanted]),
  );
  expect(
    plan.steps
      .filter(({ type }) => type === 'apt-key-source')
      .map(({ name }) => name.split('/').at(-1)),
  ).toEqual(sources);
  expect([plan.repositories, plan.packages.pip, w.list('.')]).toEqual([[], [], ['.gitconfig']]);
});

it.skipIf(!hasThrowawayRoot)(
  'installs tue-dev from the packed package into a new default environment, where the example builds and passes',
  async () => {
    const w = await world({ empty: true });
    await w.become('bookworm', 'debian');
    await w.ok(
      `cd '${PROJECT}'; tar -c package.json $(node -p 'require("./package.json").files.join(" ")') | (mkdir ~/package; tar -x -C ~/package)`,
    );
    expect(await w.says('package/bin/tue-get.js install tue-dev')).toContain(
      "created the default environment 'ros-debian'",
    );
    expect(await w.ok('package/bin/tue-make.js >&2; ros/debian/system/install/bin/hello_tue')).toBe(
      'Hello from your workspace!',
    );
    const tested = await w.says('package/bin/tue-make-test.js');
    expect(tested).toContain('0 tests failed out of 1');
    expect(tested).not.toContain('Cannot find file');
  },
);
