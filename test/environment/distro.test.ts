import { expect, it } from 'vitest';
import { judgeDistro } from '../../src/ros/distro-choice.js';
import { recipe } from '../support/recipes.js';
import { world } from '../support/world.js';

function hintFor(distro: string, os: string) {
  try {
    return `accepted: ${judgeDistro(distro, os)}`;
  } catch (error) {
    return error.context.hint;
  }
}

it.each([
  ['noetc', 'focal', "Did you mean 'noetic'?"],
  ['Jazzy', 'noble', "Did you mean 'jazzy'?"],
  ['jazy', 'focal', 'The distros for focal are: noetic, foxy, galactic.'],
  ['noetic', 'focal', 'accepted: undefined'],
  ['rolling', 'noble', 'accepted: undefined'],
  [
    'jazzy',
    'trixie',
    'accepted: ROS jazzy has no packages for trixie. The distros for trixie are: debian.',
  ],
  [
    'humble2',
    'jammy',
    "accepted: 'humble2' is not a known ROS distro. The distros for jammy are: humble, iron.",
  ],
])('judges %s on %s', (distro, os, expected) => {
  expect(hintFor(distro, os)).toBe(expected);
});

it('stores no misspelt distro, and reports a missing distro once', async () => {
  const w = await world({ distro: '' });
  await w.fails('tue-env config set TUE_ENV_ROS_DISTRO noetc');
  expect(w.read('dev/.env/setup/user_setup.bash')).not.toContain('noetc');
  const binary = (name) => recipe({ type: 'ros', source: { type: 'system', name } });
  w.targets({ 'ros-a': binary('a'), 'ros-b': binary('b') });
  const output = await w.fails("tue install 'ros-*'");
  expect(output.match(/^error/gm)).toHaveLength(1);
  expect(output).toMatch(/config set TUE_ENV_ROS_DISTRO [a-z]+$/m);
});
