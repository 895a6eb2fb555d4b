import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { manifest } from '../../../support/recipes.js';
import { world } from '../../../support/world.js';

it('makes a repository whose targets install, and overwrites nothing', async () => {
  const w = await world();
  await w.ok('tue targets new repository team --dry-run; test ! -e team');
  await w.ok(`tue targets new repository team; cd team
    tue targets new target blank; tue targets new target --system bash tools --target blank
    git add .; git commit -m Start; tue targets add "$PWD"; tue-get install tools`);
  expect(await w.ok('tue-get dep tools')).toBe('tools\n--blank');
  expect(parse(w.read('team/.tue.yaml')).requires).toMatch(/^\d+\.\d+\.\d+$/);
  expect(parse(w.read('team/.github/workflows/targets.yml')).jobs.check.steps.at(-1).run).toContain(
    'review --base',
  );

  w.write({ 'team/README.md': 'mine', 'team/scripted/install.bash': '' });
  expect((await w.json('tue targets new repository team')).created).toEqual([]);
  expect(await w.fails('tue targets new target scripted --dir team')).toContain('exists already');
  expect([w.read('team/README.md'), w.list('team/scripted')]).toEqual(['mine', ['install.bash']]);
  for (const words of [
    'target ../up',
    'target a --system "a;b"',
    'target a --ref x',
    'from ext::sh',
  ])
    await w.fails(`tue targets new ${words}`, 2);
});

it('writes a recipe for each package at a git URL', async () => {
  const w = await world();
  const repo = w.remote('robot', { 'package.xml': manifest('whole') });
  repo.git('rm', '--quiet', 'package.xml');
  repo.branch('1.10', {
    'src/arm_dir/package.xml': manifest('arm', 'base'),
    'base/package.xml': manifest('base'),
    'mine/package.xml': manifest('mine'),
    'off/package.xml': manifest('off'),
    'off/COLCON_IGNORE': '',
  });
  w.targets({ 'ros-mine': '# mine' });
  const make = `cd ${w.targetsDir}; tue targets new from`;
  expect(await w.ok(`${make} ${repo.url} --ref 1.10`)).toBe(
    'Created ros-base/install.yaml\nCreated ros-arm/install.yaml\nKept ros-mine, which exists',
  );
  const sourceOf = (name) => parse(w.read(`${w.targetsDir}/${name}/install.yaml`))[0].source;
  expect(sourceOf('ros-arm')).toEqual({
    type: 'git',
    url: repo.url,
    version: '1.10',
    'sub-dir': 'src/arm_dir',
  });
  expect(await w.ok('tue-get install ros-arm >&2; tue-get dep ros-arm --ros-only')).toBe(
    'ros-arm\n--ros-base',
  );

  await w.ok(
    `git config --global url.${repo.url}.insteadOf https://me:hunter2@example.org/robot.git`,
  );
  await w.ok(`${make} https://me:hunter2@example.org/robot.git`);
  expect(sourceOf('ros-whole')).toEqual({ type: 'git', url: 'https://example.org/robot.git' });
  expect(await w.fails(`${make} ${repo.url} --ref nowhere`)).toContain('nowhere');
});

it.each([
  [{ README: '' }, 'has no ROS package'],
  [{ 'a/package.xml': manifest('a'), 'b/package.xml': manifest('../b') }, "cannot be a target's"],
  [{ 'a/package.xml': manifest('a'), 'b/package.xml': manifest('a') }, 'is also in a'],
  [{ 'a/package.xml': manifest('a'), 'b/package.xml': '<package>' }, ' b/package.xml:1'],
])('writes nothing for a repository that it cannot describe: %#', async (files, message) => {
  const w = await world({ empty: true });
  expect(
    await w.fails(`mkdir t; tue targets new from ${w.remote('r', files).url} --dir t`),
  ).toContain(message);
  expect(w.list('t')).toEqual([]);
});
