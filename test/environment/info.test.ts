import { expect, it } from 'vitest';
import { named } from '../support/recipes.js';
import { world } from '../support/world.js';

it('shows where one is', async () => {
  const w = await world();
  w.targets({ horn: named('target bell'), bell: '' });
  expect(await w.ok('tue env info')).toMatch(/Installed +nothing yet\nLast change +none yet/);
  await w.ok('tue install horn');
  expect(await w.json('tue env info', { TUE_ENV: 'dev' })).toMatchObject({
    name: 'dev',
    dir: w.dir,
    rosDistro: 'jazzy',
    default: true,
    active: true,
    venv: null,
    layers: [{ name: 'base', targets: 4 }],
    installed: ['horn'],
    lastRun: { command: 'install horn', succeeded: true },
  });
  expect(await w.ok('tue env info dev')).toMatch(/jazzy \(ROS 2\)[^]*horn; with 1 dependency/);
});

it('marks the active and the default environment only in a terminal', async () => {
  const w = await world();
  w.write({ '.tue/user/envs/spare': `${w.home}/spare\n` });
  expect(await w.ok('tue env list')).toBe('dev\nspare');
  const shown = await w.ok("script -qec 'tue env list' /dev/null", { TUE_ENV: 'spare' });
  expect(shown).toMatch(/ {3}dev +\S+ +default\r\n\* {2}spare +\S+ +active/);
});

it("prints a setting as the file has it, and not the calling shell's value", async () => {
  const w = await world();
  await w.ok("tue env config set MAPS '$TUE_ENV_DIR/maps'");
  expect(await w.ok('tue env config get MAPS', { MAPS: 'mine' })).toBe(`${w.dir}/maps`);
  expect(await w.ok('tue env config dev get TUE_ENV_ROS_VERSION')).toBe('2');
  expect(await w.fails('tue env config get EDITOR', 1, { EDITOR: 'vi' })).toContain('does not set');
});
