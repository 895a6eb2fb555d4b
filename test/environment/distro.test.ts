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

const INIT = 'tue-env init --create-virtualenv=false';
const SHOW = `tue run bash -c 'echo $TUE_ENV $TUE_ENV_ROS_DISTRO $TUE_ENV_ROS_VERSION'`;

it('makes a first environment that works: the default, with a distro and targets, and not in the home folder', async () => {
  const w = await world({ empty: true });
  expect(await w.ok(`${INIT} dev`)).toMatch(
    /in \S+\/home\/ros\/dev\nIts ROS distro is [a-z]+, the usual/,
  );
  expect(await w.ok(SHOW)).toMatch(/^dev [a-z]+ [12]$/);
  expect(await w.ok('tue install git >&2; tue list')).toBe('git');
  expect(w.has('.env')).toBe(false);

  await w.fails(`${INIT} old old --ros-distro noetc`);
  await w.ok(`mkdir recipes; ${INIT} old old --ros-distro noetic --targets-repo recipes`);
  expect(await w.ok(`${SHOW}; TUE_ENV=old ${SHOW}`)).toMatch(/^dev .*\nold noetic 1$/);
  await w.ok(`rm .tue/user/envs/old; ${INIT} again old`);
  expect(await w.ok('tue-env config again get TUE_ENV_ROS_DISTRO')).toBe('noetic');
});

it("gives a new environment a lock's distro, unless the user has named one", async () => {
  const w = await world({ distro: 'noetic' });
  await w.ok(`tue-get lock; ${INIT} open open; ${INIT} named named --ros-distro debian`);
  expect(await w.ok(`tue sync dev/tue.lock -e open >&2; TUE_ENV=open ${SHOW}`)).toBe(
    'open noetic 1',
  );
  expect(await w.fails('tue sync dev/tue.lock -e named')).toContain('the lock is for ROS noetic');
});
