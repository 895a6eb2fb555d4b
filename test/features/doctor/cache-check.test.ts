import { expect, it } from 'vitest';
import { diskUsage } from '../../../src/features/doctor/cache-check.js';
import { world } from '../../support/world.js';

it('measures the cache as du does, and gives a command that clears it', async () => {
  const w = await world();
  await w.ok(`mkdir -p .cache/tue/a; head -c 3M /dev/urandom > .cache/tue/a/big
    ln .cache/tue/a/big .cache/tue/same; ln -s /usr .cache/tue/link`);
  const cacheCheck = async () => (await w.json('tue doctor')).checks.at(-1);
  const { findings, note } = await cacheCheck();
  expect([findings, note]).toEqual([[], `3 MiB; to clear it, run: rm -rf ${w.home}/.cache/tue`]);
  expect(diskUsage(`${w.home}/.cache/tue`, 0).isComplete).toBe(false);

  await w.ok(note.split('run: ')[1]);
  expect((await cacheCheck()).note).toMatch(/^(empty|\d+ KiB)/);
});
