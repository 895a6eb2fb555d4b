import { describe, expect, it } from 'vitest';
import { world } from '../support/world.js';

const SETTINGS = 'dev/.env/setup/user_setup.bash';

describe("an environment's settings", () => {
  it.each([
    ['plain text', 'T_OWN=no\nexport T_ARM="left arm"\n'],
    ['code', 'T_OWN=no\nexport T_ARM="$(echo left) arm"\n'],
  ])('reach a script, if they are %s', async (_, settings) => {
    const w = await world();
    w.write({ [SETTINGS]: settings });
    w.targets({ 'top/install.bash': 'env | grep ^T_ > ~/seen' });
    await w.ok('tue-get install top');
    expect(w.read('seen')).toBe('T_ARM=left arm\n');
  });

  it.each([
    ['the settings', SETTINGS, ''],
    ['the file in BASH_ENV', 'start.bash', 'BASH_ENV=~/start.bash'],
  ])('can be interrupted while %s would run for long', async (_, file, variable) => {
    const w = await world();
    w.write({ [file]: 'kill -INT $PPID; sleep 20; touch ~/finished\n' });
    w.targets({ 'top/install.bash': 'true' });
    await w.fails(`${variable} tue-get install top`, 130);
    expect(w.has('finished')).toBe(false);
  });
});
