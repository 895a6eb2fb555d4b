import { describe, expect, it } from 'vitest';
import { jobOf } from '../../../src/features/ci/job.js';
import { quickPackage } from '../../support/workspace.js';
import { world } from '../../support/world.js';
import { CHAIN, checkOut, FINGERPRINT } from './checkout.js';

const ALL = ['apart', 'base', 'middle', 'top'];

async function chain() {
  const w = await world({ empty: true });
  const remote = await checkOut(w, CHAIN);
  const selected = async (script: string, variables = {}) =>
    (await w.json(`cd robot; ${script} --dry-run`, variables)).packages;
  return { w, remote, selected };
}

it('selects what changed since the merge base, with its dependants, and leaves the checkout alone', async () => {
  const { w, remote, selected } = await chain();
  remote.commit({ 'apart/later': 'only on the base' });
  await w.ok('cd robot; git fetch --quiet; touch top/package.xml run.log');
  const before = await w.ok(FINGERPRINT);
  expect(await selected('tue ci --base origin/main')).toEqual([]);
  expect(await w.ok('cd robot; tue ci --base main')).toContain('nothing to test');
  expect(await w.ok(FINGERPRINT)).toBe(before);

  expect(await selected('echo > "top/né w"; cd apart; tue ci --base main')).toEqual(['top']);
  expect(await selected('git add -A; git commit -qm new; tue ci --base main')).toEqual(['top']);
  expect(await selected('echo >> drivers/deep/base/CMakeLists.txt; tue ci --base HEAD')).toEqual([
    'base',
    'middle',
    'top',
  ]);
  const move = 'git checkout -q .; git mv "top/né w" apart/';
  expect(await selected(`${move}; tue ci --base HEAD`)).toEqual(['apart', 'top']);
  expect(await selected('echo >> README; tue ci --base HEAD')).toEqual(ALL);
  expect(w.has('.cache/tue/ci')).toBe(false);
});

it('selects all without a base, named packages, and all that remain after a deletion', async () => {
  const { w, selected } = await chain();
  w.write({ 'robot/build/copy/package.xml': CHAIN['top/package.xml'] });
  expect(await selected("tue ci --base= ''")).toEqual(ALL);
  expect(await selected('tue ci top apart')).toEqual(['apart', 'top']);
  expect(await w.fails('cd robot; tue ci midle')).toContain("Did you mean 'middle'?");
  expect(await w.fails('cd robot; tue ci --base nowhere')).toContain("commit 'nowhere'");
  expect(await selected('rm -r apart; tue ci --base main')).toEqual(['base', 'middle', 'top']);
  expect(await selected('rm -rf .git build; tue ci')).toEqual(['base', 'middle', 'top']);
  expect(await w.fails('tue ci', 2)).toContain('is not a checkout');
});

it('counts a changed submodule for the packages in it, also in the checkout of another user', async () => {
  const { w, selected } = await chain();
  const vendor = w.remote('vendor', quickPackage('lidar'));
  await w.ok(`cd robot; git submodule -q add ${vendor.url} vendor; git commit -qm vendor`);
  if (process.getuid() === 0) await w.ok('chown -R nobody robot');
  expect(await selected('echo > vendor/lidar/new; tue ci --base HEAD')).toEqual(['lidar']);
});

it("takes a job's base, selects all if that is not fetched, and ignores a cache in the checkout", async () => {
  const { w, remote, selected } = await chain();
  remote.branch('fix', { 'top/fix': '' });
  await w.ok('cd robot; git fetch -q; git checkout -q --detach origin/fix; git branch -qD main');
  const github = { GITHUB_ACTIONS: 'true', GITHUB_BASE_REF: 'main', GITHUB_HEAD_REF: 'fix' };
  expect(await selected('tue ci', github)).toEqual(['top']);
  expect(await selected('tue ci --all', github)).toEqual(ALL);

  w.write({ 'robot/.cache/pip/wheel': '', 'robot/reports/TEST-top.xml': '' });
  const gitlab = {
    GITLAB_CI: 'true',
    CI_MERGE_REQUEST_DIFF_BASE_SHA: remote.git('rev-parse', 'main'),
    XDG_CACHE_HOME: `${w.home}/robot/.cache`,
  };
  expect(await selected('tue ci --junit reports', gitlab)).toEqual(['top']);

  await w.ok(`rm -rf robot; git clone -q --depth 1 --branch fix ${remote.url} robot`);
  const output = await w.says('cd robot; tue ci --dry-run', github);
  expect(output).toMatch(/Selected 4 of 4[^]*all packages are selected.*fetch-depth: 0/);
  expect(await w.fails('cd robot; tue ci --base main')).toContain('fetch-depth: 0');
});

describe("a job's variables", () => {
  const GITHUB = { GITHUB_ACTIONS: 'true' };
  const GITLAB = { GITLAB_CI: 'true', CI_DEFAULT_BRANCH: 'trunk' };
  const AZURE = { TF_BUILD: 'True' };
  it.each([
    [{ ...GITHUB, GITHUB_HEAD_REF: 'fix', GITHUB_BASE_REF: 'next' }, ['next'], ['fix', 'next']],
    [{ ...GITHUB, GITHUB_HEAD_REF: 'master', GITHUB_BASE_REF: 'main' }, ['main'], []],
    [{ ...GITHUB, GITHUB_REF_NAME: 'v1.0', GITHUB_REF_TYPE: 'tag' }, [], ['v1.0']],
    [{ ...GITLAB, CI_COMMIT_REF_NAME: 'fix' }, ['trunk'], ['fix']],
    [{ ...GITLAB, CI_COMMIT_REF_NAME: 'trunk' }, [], []],
    [{ ...GITLAB, CI_COMMIT_REF_NAME: 'fix', CI_PIPELINE_SOURCE: 'schedule' }, [], ['fix']],
    [{ ...AZURE, BUILD_SOURCEBRANCH: 'refs/heads/team/fix' }, [], ['team/fix']],
    [
      {
        ...AZURE,
        BUILD_SOURCEBRANCH: 'refs/pull/7/merge',
        SYSTEM_PULLREQUEST_SOURCEBRANCH: 'refs/heads/fix',
        SYSTEM_PULLREQUEST_TARGETBRANCH: 'refs/heads/main',
      },
      ['main'],
      ['fix'],
    ],
  ])('%j', (variables, bases, branches) => {
    expect(jobOf(variables)).toMatchObject({ bases, branches });
  });
});
