import { expect, it } from 'vitest';
import { rawFileAt } from '../../../src/ros/raw-file.js';
import { recipe } from '../../support/recipes.js';
import { serve } from '../../support/server.js';
import { Upstream } from '../../support/upstream.js';
import { world, type World } from '../../support/world.js';

const rules = (key: string) => `${key}:\n  debian: []\n  ubuntu: []\n`;
const cachedKeys = (w: World) =>
  Object.keys(JSON.parse(w.read('dev/.env/ros-data/rosdep-rules.json')).rules);

it('syncs to the locked rules from the cache, and otherwise says that upstream has changed', async () => {
  const w = await world();
  const server = await serve({ '/rules.yaml': rules('old') });
  await w.ok(`tue targets add ${server.url}/rules.yaml; tue-get install ros2; tue-get lock`);
  server.answers['/rules.yaml'] = rules('new');
  expect(await w.fails('tue-get update >&2; tue-get lock --check')).toContain(
    'ROS data rosdep-rules is at',
  );
  await w.ok('tue-get sync --strict');
  expect(cachedKeys(w)).toEqual(['old']);

  const changed = "the layer 'rosdep-rules' has changed since the lock was made";
  expect(await w.fails('rm -r dev/.env/ros-data; tue-get sync --strict')).toContain(changed);
  expect(await w.says('tue-get sync')).toContain(changed);
  expect(cachedKeys(w)).toEqual(['new']);
});

it('fetches locked rules from their commit, where the URL is a raw file of a git host', async () => {
  const w = await world();
  const remote = w.remote('data.git');
  const commit = remote.git('rev-parse', 'HEAD');
  const fileAt = (ref: string) => `/team/data/-/raw/${ref}/rules.yaml`;
  const server = await serve({ [fileAt('main')]: rules('old'), [fileAt(commit)]: rules('old') });
  await w.ok(`git config --global url.${remote.url}.insteadOf ${server.url}/team/data.git
    tue targets add ${server.url}${fileAt('main')}; tue-get install ros2; tue-get lock`);
  expect(JSON.parse(w.read('dev/tue.lock')).rosData).toMatchObject([{ commit }]);

  server.answers[fileAt('main')] = rules('new');
  await w.ok('rm -r dev/.env/ros-data; tue-get sync --strict');
  expect(cachedKeys(w)).toEqual(['old']);
});

it('reports an edit of a rules file at a path, before any run has read it', async () => {
  const w = await world();
  w.write({ 'rules.yaml': rules('old') });
  await w.ok('tue targets add ~/rules.yaml; tue-get lock; tue-get lock --check');
  w.write({ 'rules.yaml': rules('new') });
  expect(await w.fails('tue-get check --lock')).toContain('ROS data rosdep-rules is at');
});

it('refuses an archive that has changed since the lock, although its recipe has no checksum', async () => {
  const w = await world();
  const up = new Upstream(w, 'tar');
  const locked = up.commit({ file: '1' });
  w.targets({ a: recipe({ type: 'tar', url: up.url, path: '~/a' }) });
  await w.ok('tue-get install a; tue-get lock; rm -r a');
  const served = up.commit({ file: '2' });
  expect(await w.fails('tue-get sync')).toContain(`has the sha256 ${served}, not ${locked}`);
  expect(w.has('a')).toBe(false);
});

it.each([
  [
    'https://raw.githubusercontent.com/o/r/master/rosdep/base.yaml',
    [
      'https://github.com/o/r.git',
      'master',
      'https://raw.githubusercontent.com/o/r/C/rosdep/base.yaml',
    ],
  ],
  [
    'https://github.com/o/r/raw/refs/heads/main/a.yaml',
    ['https://github.com/o/r.git', 'main', 'https://github.com/o/r/raw/C/a.yaml'],
  ],
  [
    'https://example.org/a/b/r/-/raw/v1/a.yaml?ref_type=tags',
    ['https://example.org/a/b/r.git', 'v1', 'https://example.org/a/b/r/-/raw/C/a.yaml'],
  ],
  [`https://raw.githubusercontent.com/o/r/${'a'.repeat(40)}/a.yaml`, undefined],
  ['https://example.org/raw/main/a.yaml', undefined],
])('knows the repository of %s', (url, expected) => {
  const file = rawFileAt(url);
  expect(file && [file.repository, file.ref, file.at('C')]).toEqual(expected);
});
