import { expect, it } from 'vitest';
import { recipe } from '../support/recipes.js';
import { terminal } from '../support/terminal.js';
import { world, type World } from '../support/world.js';

const WAIT_FOR_GO = 'until [ -e ~/go ]; do sleep 0.05; done';
const SPINNER = /[⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏]/;

/** A target whose one gem is installed when the file `go` appears. */
async function worldWithSlowGem(): Promise<World> {
  const w = await world();
  w.targets({ top: recipe({ type: 'gem', name: 'slow' }) });
  w.program('sudo', 'while [[ $1 == -* ]]; do shift; done; exec "$@"');
  w.program('ruby', 'exit 0');
  w.program(
    'gem',
    `if [ "$1" = install ]; then echo first; echo Building slow; ${WAIT_FOR_GO}; touch ~/has
    elif [ -e ~/has ]; then echo 'slow (1.0)'; fi`,
  );
  return w;
}

it('nests the running tasks, and leaves one line with a time for each', async () => {
  const w = await worldWithSlowGem();
  const screen = terminal(w, 'tue-get install top');
  await screen.shows(
    /❯ Applying the plan \[\d+s\]\n {2}. Installing 1 gem: slow \[\d+s\]\n {4}› Building slow\n/,
  );
  w.write({ go: '' });
  const end = await screen.shows('[ended 0]');
  expect(end).toMatch(
    /^✔ Reading recipes.* \[[\d.]+s\]\n✔ Installing 1 gem: slow \[[\d.]+s\]\n✔ Applying the plan.* \[[\d.]+s\]\n/,
  );
  expect(end).not.toMatch(SPINNER);
});

it('crosses out the tasks that Ctrl-C stops', async () => {
  const w = await worldWithSlowGem();
  const screen = terminal(w, 'trap : INT; tue-get install top');
  await screen.shows('› Building slow');
  screen.press('C-c');
  await screen.shows('Stopping.');
  w.write({ go: '' });
  const end = await screen.shows('[ended 130]');
  expect(end).toContain('Interrupted before the work was finished.');
  expect(end).not.toMatch(/dpkg|error/);
  expect(end).toMatch(/✖ Installing 1 gem: slow \[.*\n✖ Applying the plan/);
  expect(end).not.toMatch(SPINNER);
});

it('keeps every line of more scripts than the window holds', async () => {
  const w = await world();
  const names = Array.from({ length: 20 }, (_, index) => `t${index}`);
  w.targets({ top: recipe(...names.map((name) => ({ type: 'target', name }))) });
  for (const name of names) w.targets({ [`${name}/install.bash`]: `echo ${name} speaks` });
  w.targets({ 'top/install.bash': 'printf "half a line"; exit 3' });
  const end = await terminal(w, 'tue-get install top').shows('[ended 1]');
  for (const name of names) {
    expect(end).toContain(`script of ${name}\n${name} speaks\n✔ Running the script of ${name} [`);
  }
  expect(end).toContain('half a line✖ Running the script of top [');
});
