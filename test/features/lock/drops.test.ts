import { expect, it } from 'vitest';
import { terminal } from '../../support/terminal.js';
import { world } from '../../support/world.js';

async function withMoreThanTheLock() {
  const w = await world();
  w.targets({ horn: '', pad: '', pen: '' });
  await w.ok('tue-get install horn; tue-get lock; tue-get install pad pen');
  return w;
}

it('names the targets that a sync drops, in its dry run too, and goes on without a terminal', async () => {
  const w = await withMoreThanTheLock();
  expect(await w.ok('tue sync --dry-run')).toMatch(/Remove 2 installed targets\n +pad,? +pen/);
  expect((await w.json('tue sync --dry-run')).dropped).toEqual(['pad', 'pen']);
  const output = await w.ok('tue sync');
  expect(output).toContain('removed 2 targets: pad, pen');
  expect(output).not.toContain('nothing changed');
});

it('asks in a terminal before it drops targets', async () => {
  const w = await withMoreThanTheLock();
  const screen = terminal(w, 'tue sync; echo "status $?"; ls dev/.env/installed; tue sync --yes');
  await screen.shows(/lacks pad, pen.*\[y\/N\]/);
  screen.press('Enter');
  await screen.shows(/nothing has changed[^]*status 1\nhorn +pad +pen[^]*removed 2 targets/);
});
