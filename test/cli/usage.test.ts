import { expect, it } from 'vitest';
import { recipe } from '../support/recipes.js';
import { terminal } from '../support/terminal.js';
import { world } from '../support/world.js';

it('answers wrong usage with status 2 and a suggestion', async () => {
  const w = await world();
  expect(await w.fails('tue-get isntall a', 2)).toContain("Did you mean 'tue get install'?");
  expect(await w.fails('tue why a', 2)).toContain("Did you mean 'tue get why'?");
  expect(await w.fails('tue-get install ros2 --keepgoing', 2)).toContain(
    "Did you mean '--keep-going'?",
  );
  expect(await w.fails('tue-get install', 2)).toContain('TARGET is missing');
  expect(await w.fails('tue-get install ros2 --os noble', 2)).toContain('need --dry-run');
  expect(await w.fails('tue-get install ros2 --jobs 0', 2)).toContain('--jobs');
  expect(await w.ok('tue-get install -h')).toContain('--try-branch');
});

it('never takes an argument from standard input', async () => {
  const w = await world();
  expect(await w.ok('echo text | tue env run -- cat')).toBe('text');
  expect(await w.fails('echo ros2 | tue-get install', 2)).toContain('TARGET is missing');
});

it('keeps stdout to JSON under --json, also for an error', async () => {
  const w = await world();
  w.targets({ 'loud/install.bash': 'echo noise' });
  expect(await w.json('tue-get install loud')).toMatchObject({ succeeded: ['loud'], errors: [] });
  expect(JSON.parse((await w.sh('tue-get install nope --json')).stdout)).toMatchObject({
    errors: [{ code: 'unknown-target' }],
  });
});

it('shows counts on a terminal, and plain lines elsewhere', async () => {
  const w = await world();
  w.targets({
    top: recipe(...['a', 'b'].map((name) => ({ type: 'git', url: w.remote(name).url }))),
    'top/install.bash': 'read -rp "Name? " name; echo "got $name"',
  });
  w.program(
    'git',
    '[[ $* != *clone*remotes/b* ]] || until [ -e ~/go ]; do sleep 0.05; done; exec /usr/bin/git "$@"',
  );
  const screen = terminal(w, 'tue-get install top');
  await screen.shows('fetching sources (1/2)');
  w.write({ go: '' });
  await screen.shows('Name?');
  screen.press('robot', 'Enter');
  expect(await screen.shows('[ended 0]')).toMatch(
    /✔ Reading recipes and fetching sources \(2\/2\) \[[\d.]+s\]\n[^]*got robot[^]*Installed: top/,
  );
  expect(await w.says('tue-get update')).toMatch(
    /^Reading recipes and fetching sources\n[\n -~]*$/,
  );
});
