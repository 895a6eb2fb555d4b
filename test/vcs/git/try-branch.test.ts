import { expect, it } from 'vitest';
import { worldWithOurGit } from '../../support/our-git.js';
import { manifest, recipe, rosGit } from '../../support/recipes.js';

const KINDS = { whole: '', shallow: '--depth=1', narrow: '--single-branch' };

it('takes a tag or a commit in any kind of clone, until the next update', async () => {
  const w = await worldWithOurGit();
  const repo = w.remote('winch', { file: 'one' });
  const other = w.remote('cable');
  repo.git('tag', '--annotate', '--message=One', 'v1');
  repo.git('tag', 'both');
  const first = repo.git('rev-parse', 'HEAD');
  const second = repo.commit({ file: 'two' });
  const aside = repo.branch('aside', { file: 'aside' });
  repo.git('branch', 'both', second);
  repo.commit({ file: 'three' });
  other.commit({});
  const names = Object.keys(KINDS);
  for (const [name, flag] of Object.entries(KINDS)) {
    await w.ok(`git clone -q ${flag} ${repo.url} ${name}`);
  }
  await w.ok(`git clone -q --depth=1 ${other.url} other`);
  w.targets({
    top: recipe(...names.map((name) => ({ type: 'git', url: repo.url, path: `~/${name}` })), {
      type: 'git',
      url: other.url,
      path: '~/other',
    }),
  });
  const expectAll = async (place) => {
    const script = `for name in ${names.join(' ')}; do echo $(git -C $name branch --show-current) $(git -C $name rev-parse HEAD); done`;
    expect((await w.ok(script)).split('\n')).toEqual(names.map(() => place));
    expect(await w.ok('git -C other branch --show-current')).toBe('main');
  };

  await w.ok('tue-get install top --try-branch=v1');
  await expectAll(first);
  await w.ok(`tue-get install top --try-branch=${second}; test -e other/.git/shallow`);
  await expectAll(second);
  await w.ok(`tue-get install top --try-branch=${aside.slice(0, 8)} --try-branch=none`);
  await expectAll(aside);
  const newest = repo.commit({ file: 'four' });
  expect(await w.says('tue-get update')).not.toMatch(/warning|kept/);
  await expectAll(`main ${newest}`);
  await w.ok('tue-get install top --try-branch=both');
  await expectAll(`both ${second}`);
});

it('reads a sparse clone at the tag, leaves it alone in a dry run, and keeps local work', async () => {
  const w = await worldWithOurGit();
  const repo = w.remote('a', { 'a/package.xml': manifest('a', 'old') });
  const first = repo.git('rev-parse', 'HEAD');
  repo.commit({ 'a/package.xml': manifest('a') });
  w.targets({ 'ros-a': rosGit(repo.url, { 'sub-dir': 'a' }), old: '' });
  await w.ok(`CI=true tue-get install ros-a --try-branch=${first}`);
  expect(repo.head()).toBe(first);
  await w.ok('tue-get update');

  repo.git('tag', 'v1', first);
  const mine = repo.commitInClone({ 'a/mine': '' });
  const plan = await w.json('tue-get update --try-branch=v1 --dry-run');
  expect(plan.targets).toHaveProperty('old');
  expect([repo.head(), repo.inClone('tag')]).toEqual([mine, '']);

  await w.ok('tue-get update --try-branch=refs/tags/v1');
  expect([repo.head(), repo.inClone('rev-parse', 'main')]).toEqual([first, mine]);
  const onTag = repo.commitInClone({ 'a/more': '' });
  expect(await w.says('tue-get update')).toContain('commits that are on no branch');
  expect(repo.head()).toBe(onTag);
});

it('takes the targets of a CI job to a tag, and back from a branch that is gone', async () => {
  const w = await worldWithOurGit();
  const targets = w.remote('targets', { 'top/install.yaml': '' });
  targets.git('tag', 'v1');
  targets.branch('louder', { 'siren/install.yaml': '' });
  const ci = { CI: 'true', TUE_ENV: 'job' };
  const branch = () => w.ok('git -C job/.env/targets branch --show-current');
  await w.ok(`tue-env init job job --targets-url=${targets.url} --create-virtualenv=false`);
  await w.ok('tue-get install top --try-branch=v1', ci);
  expect(await branch()).toBe('');
  await w.ok('tue-get install siren --try-branch=louder', ci);

  for (const name of ['louder', 'mine']) {
    if (name === 'mine') {
      await w.ok(
        'cd job/.env/targets; git switch -qc mine; touch x; git add x; git commit -qm x; git push -qu origin mine',
      );
    }
    targets.git('merge', '--squash', name);
    targets.commit({ [`after-${name}/install.yaml`]: '' });
    targets.git('branch', '-D', name);
    await w.ok(`tue-get install after-${name} --try-branch=${name}`, ci);
    expect(await branch()).toBe('main');
    await w.ok(`git -C job/.env/targets rev-parse --verify ${name}`);
  }
});
