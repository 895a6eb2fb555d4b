import { expect, it } from 'vitest';
import { world } from '../support/world.js';

it('says what a run did, and "Up to date" only if it changed nothing', async () => {
  const w = await world();
  w.targets({ empty: '', 'scripted/install.bash': 'true' });
  expect(await w.ok('tue install empty')).toMatch(/^Installed: empty .*\n +everything needed was/);
  expect(await w.ok('tue update')).toMatch(/^Up to date: empty .*\n +nothing changed$/);
  expect(await w.ok('tue install scripted')).toMatch(/^Installed: scripted .*\n +ran 1 script$/);
  expect(await w.ok('tue update')).toContain('ran 1 script; apart from that, nothing changed');
  expect(await w.ok('tue-get rollback')).toMatch(/^Rolled back: empty .*\n +removed 1 target/);
  w.targets({ 'scripted/install.bash': 'touch ~/half; exit 3' });
  expect(await w.fails('tue install scripted')).not.toContain('nothing changed');
});
