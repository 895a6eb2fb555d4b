import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { world } from '../support/world.js';

it('a run that waited for a folder of clones, which the other run then removed, locks it anew', async () => {
  const w = await world();
  w.targets({
    'first/install.bash': 'touch ~/started; until [ -e ~/go ]; do sleep 0.1; done',
    'second/install.bash': 'flock --nonblock ~/clones true || touch ~/locked',
  });
  const shared = { TUE_ENV_REPOS_DIR: `${w.home}/clones` };
  await w.ok(`mkdir -p other/.env; ln -s ${w.targetsDir} other/.env/targets
    echo ~/other > .tue/user/envs/other`);

  const first = w.start('tue-get install first', shared);
  while (!w.has('started')) await sleep(50);
  const second = w.start('tue-get install second --env other 2> second.log', shared);
  while (!w.has('second.log') || !w.read('second.log').includes('Waiting')) await sleep(50);
  w.write({ go: '' });

  expect([(await first).exitCode, (await second).exitCode]).toEqual([0, 0]);
  expect([w.has('locked'), w.has('clones')]).toEqual([true, false]);
});
