// The actions ci/commit-range and ci/modified-packages, one after the other as in a workflow.
import { expect, it } from 'vitest';
import { world } from '../support/world.js';
import { checkOut, forkPullRequest, push, robotRepository, startedBy } from './repository.js';
import { Runner, type Trigger } from './runner.js';

const ALL = ['arm', 'base', 'lidar'];

async function job() {
  const w = await world({ empty: true });
  const remote = robotRepository(w);
  const runner = new Runner(w).withBuiltTool();
  const matrix = async (trigger: Trigger, inputs = {}, depth = 300) => {
    await checkOut(w, remote, trigger, depth);
    const range = (await runner.use('commit-range', trigger)).outputs['commit-range'];
    const all = { 'commit-range': range, ...inputs };
    const { passed, log, outputs } = await runner.use('modified-packages', trigger, all);
    expect(passed, log).toBe(true);
    return { range, log, packages: JSON.parse(outputs.packages) };
  };
  return { w, remote, runner, matrix };
}

it("lists what a fork's pull request affects, without the ignored packages", async () => {
  const { remote, matrix } = await job();
  const trigger = forkPullRequest(remote, { 'base/speed': 'fast' });
  expect(await matrix(trigger)).toMatchObject({
    range: `${remote.git('rev-parse', 'main')}...${remote.git('rev-parse', 'pull/7/merge^2')}`,
    packages: ['arm', 'base'],
  });
  expect((await matrix(trigger, { 'ignored-packages': 'base\narm gone' })).packages).toEqual([]);

  const shallow = await matrix(trigger, { 'ignored-packages': 'sensors' }, 1);
  expect(shallow.packages).toEqual(['arm', 'base']);
  expect(shallow.log).toMatch(/^::warning::.*fetch-depth: 0/m);
});

it('lists what a push affects, and all on the default branch and on a schedule', async () => {
  const { remote, matrix } = await job();
  const start = remote.git('rev-parse', 'main');
  const first = remote.branch('work', { 'sensors/laser/new': '' });
  expect(await matrix(push(remote, 'work', [first]))).toMatchObject({
    range: '',
    packages: ['lidar'],
  });

  remote.git('checkout', '--quiet', 'work');
  const commits = [remote.commit({ 'arm/one': '' }), remote.commit({ 'arm/two': '' })];
  const several = push(remote, 'work', commits);
  expect(await matrix(several)).toMatchObject({
    range: `${first}...${commits[1]}`,
    packages: ['arm'],
  });
  expect((await matrix(startedBy('schedule', several))).packages).toEqual(ALL);

  remote.git('branch', '--force', 'main', 'work');
  expect(await matrix(push(remote, 'main', [first, ...commits]))).toMatchObject({
    range: `${start}...${commits[1]}`,
    packages: ALL,
  });
});

it('lists all for a range that is not of the checkout, and runs no part of an input', async () => {
  const { w, remote, runner, matrix } = await job();
  const trigger = forkPullRequest(remote, { 'arm/new': '' });
  expect((await runner.use('modified-packages', trigger)).log).toContain('has no checkout');
  const onBase = { ...trigger, variables: { ...push(remote).variables, GITHUB_REF: 'other' } };
  expect((await matrix(onBase)).packages).toEqual(ALL);

  const odd = '"; touch ~/ran; $(touch ~/ran)\n::error::no';
  const { packages, log } = await matrix(trigger, { 'commit-range': odd, 'ignored-packages': odd });
  expect(packages).toEqual(ALL);
  expect(log).not.toMatch(/^::error/m);
  expect(w.has('ran')).toBe(false);
});
