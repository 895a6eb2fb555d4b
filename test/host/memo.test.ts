import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it, onTestFinished, vi } from 'vitest';
import { ask } from '../../src/host/memo.js';
import { Host } from '../../src/host/process.js';
import { PROJECT, world } from '../support/world.js';

it('runs a program again only when what its answer rests on has changed', async () => {
  const w = await world();
  vi.stubEnv('XDG_CACHE_HOME', `${w.home}/.cache`);
  onTestFinished(() => vi.unstubAllEnvs());
  w.program('show', 'cat ~/data');
  w.write({ data: 'one' });
  const host = new Host({ debug() {} }, { ...w.variables });
  const asked = async () => {
    await sleep(40);
    return [
      await ask(host, ['show'], { reads: /^MODE$/, restsOn: () => [`${w.home}/data`] }),
      w.calls().length,
    ];
  };
  expect([await asked(), w.has('.cache')]).toEqual([['one', 1], false]);
  host.variables._TUE_LOCKS = w.dir;
  expect([await asked(), await asked()]).toEqual([
    ['one', 1],
    ['one', 0],
  ]);
  w.write({ data: 'two' });
  expect(await asked()).toEqual(['two', 1]);

  const file = `${w.home}/.cache/tue/answers/${w.list('.cache/tue/answers')[0]}`;
  fs.writeFileSync(file, '{"torn');
  expect(await asked()).toEqual(['two', 1]);
  fs.copyFileSync(`${PROJECT}/test/fixtures/answer-1/answer.json`, file);
  expect(await asked()).toEqual(['kept\n', 0]);
  host.variables.MODE = 'other';
  expect(await asked()).toEqual(['two', 1]);
});
