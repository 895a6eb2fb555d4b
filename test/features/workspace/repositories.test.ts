import fs from 'node:fs';
import { expect, it } from 'vitest';
import { PROGRAMS } from '../../../src/environment/shell/programs.js';
import { manifest, named, rosGit } from '../../support/recipes.js';
import { hooked, SHELLS } from '../../support/shells.js';
import { PROJECT, world } from '../../support/world.js';

async function installed() {
  const w = await world();
  const [a, b] = ['a', 'b'].map((name) =>
    w.remote(name, { 'package.xml': manifest(name), 'my file': 'one\n' }),
  );
  const targets = w.remote('targets', {
    'ros2/install.yaml': '',
    'top/install.yaml': named('target ros-a', 'target ros-b'),
    'ros-a/install.yaml': rosGit(a.url, { version: 'main' }),
    'ros-b/install.yaml': rosGit(b.url),
  });
  for (const repo of [a, targets]) repo.branch('feature', { extra: '' });
  await w.ok(`tue-env init-targets ${targets.url}; tue-get install top`);
  return { w, a, b };
}

it('has a program for each name of the original', () => {
  const { bin } = JSON.parse(fs.readFileSync(`${PROJECT}/package.json`, 'utf8'));
  expect(Object.keys(bin)).toEqual([...PROGRAMS.keys()]);
  for (const [name, words] of PROGRAMS)
    expect(fs.readFileSync(`${PROJECT}/${bin[name]}`, 'utf8')).toContain(
      `main(${words.map((word) => `'${word}'`).join(', ')})`,
    );
});

it('status shows only what needs attention', async () => {
  const { w, a, b } = await installed();
  expect(await w.ok('tue ws status')).toBe('3 repositories need no attention');
  b.commit({ theirs: '' });
  b.commitInClone({ mine: '' });
  b.inClone('fetch');
  w.write({ [`${b.clone}/my file`]: 'two', [`${b.clone}/new`]: '' });
  a.inClone('checkout', 'feature');
  expect(await w.ok('tue-status')).toMatch(
    /remotes\/a +feature +\w{7} +should be at main\n.*remotes\/b +main +\w{7} +1 ahead, 1 behind +1 changed, 1 untracked\n +M my file\n +\? new\n1 repository needs no attention$/,
  );
  expect(await w.ok('tue-git-status')).toMatch(/^\.env\/targets +main/m);
  expect((await w.json('tue ws status a')).repositories).toMatchObject([
    { branch: 'feature', wanted: 'main', differs: true },
  ]);
  expect(await w.ok(`rm -rf ${a.clone}; tue ws status`)).toMatch(/remotes\/a +missing/);
});

it('diff is one patch that applies from the root, and log is one list', async () => {
  const { w, a, b } = await installed();
  await w.ok(
    `cp -a dev clean; echo two >> '${a.clone}/my file'; cd ${b.clone}; git mv 'my file' moved; printf '\\0\\xff' > data; git add data`,
  );
  await w.ok(
    'tue ws diff > all.patch; cd clean; git apply ../all.patch; diff -r -x .git repos ../dev/repos',
  );
  await w.ok(`GIT_COMMITTER_DATE='2099-01-01T00:00' git -C ${b.clone} commit -m Newest`);
  expect(await w.ok('tue ws log --since tomorrow')).toMatch(
    /^2099-01-01 00:00 +b +\w{7} +test +Newest$/,
  );
  expect((await w.json('tue ws log --limit 1')).commits).toHaveLength(3);
});

it('foreach runs in parallel, keeps output together, and fails if any run does', async () => {
  const { w, b } = await installed();
  const meet =
    'echo "1 ${PWD##*/}"; touch ~/at-${PWD##*/}; until [ $(ls ~/at-* | wc -l) = 3 ]; do sleep 0.02; done; echo "2 ${PWD##*/}"; [ ${PWD##*/} != a ]';
  const said = await w.fails(`tue ws foreach '${meet}'`);
  for (const part of [
    'remotes/a] status 1\n1 a\n2 a\n',
    'remotes/b]\n1 b\n2 b\n',
    'the command failed in',
  ])
    expect(said).toContain(part);
  await w.ok(
    `tue-env config set TUE_ENV_REPOS_DO_DIRS '\${TUE_ENV_DIR}${b.clone.slice(w.dir.length)}'`,
  );
  expect(
    (await w.json('tue ws foreach -j 2 --json printf %s "$(echo x)"')).repositories.map(
      ({ stdout }) => stdout,
    ),
  ).toEqual(['x--json', 'x--json']);
  expect(await w.ok("_tue-repos-do basename '$PWD'")).toMatch(/^\[.*\ntargets\n\[.*\nb$/);
  for (const shell of SHELLS)
    expect(await w.ok(hooked(shell, 'mine() { basename $PWD; }; _tue-repos-do mine'))).toBe(
      '[targets]\ntargets\n[b]\nb',
    );
});

it('checkout takes a branch wherever it exists, and never over edits', async () => {
  const { w, a } = await installed();
  const branches = () =>
    w.ok(
      'for dir in dev/.env/targets dev/system/src/*; do git -C $dir branch --show-current; done | xargs',
    );
  await w.ok('tue-checkout feature --only-pkgs');
  expect(await branches()).toBe('main feature main');
  await w.ok('tue ws checkout feature');
  w.write({ [`${a.clone}/extra`]: 'mine' });
  expect(await w.fails('tue-checkout main')).toMatch(/remotes\/a: [^]*would be overwritten/);
  expect([await branches(), w.read(`${a.clone}/extra`)]).toEqual(['main feature main', 'mine']);
});

it('revert goes back in time and returns, and does not abandon a commit made there', async () => {
  const { w, a } = await installed();
  const old = a.head();
  await w.ok(
    `GIT_COMMITTER_DATE='2099-01-01T00:00' git -C ${a.clone} commit --allow-empty -m Unpushed`,
  );
  const tip = a.head();
  expect(await w.fails('tue-revert whenever', 2)).toContain('is not a time');
  await w.ok('tue-revert 2098-01-01 12:00');
  expect([a.head(), a.inClone('rev-parse', 'main')]).toEqual([old, tip]);
  await w.ok('tue-revert-undo');
  expect([a.head(), a.inClone('branch', '--show-current')]).toEqual([tip, 'main']);
  await w.ok('tue ws revert 2.days');
  const mine = a.commitInClone({ fix: '' });
  expect(await w.fails('tue ws revert --undo')).toContain('commits that are on no branch');
  expect(a.head()).toBe(mine);
});

it('adds a remote, checks out from it, cleans stale branches and deepens a clone', async () => {
  const { w, a } = await installed();
  await w.ok(`for name in a b targets; do git clone -q --bare ../remotes/$name server${w.root}/remotes/$name.git; done; git -C server${a.dir}.git branch robocup
    tue-add-git-remote robot ~/server/; tue-remote-checkout robot robocup`);
  expect(a.inClone('rev-parse', '--abbrev-ref', '@{upstream}')).toBe('robot/robocup');
  await w.fails('tue-add-git-remote origin elsewhere:');

  a.git('branch', 'merged');
  await w.ok(
    `cd ${a.clone}; git fetch -q origin; git branch --track merged origin/merged; git checkout -q --track origin/feature; git commit --allow-empty -m mine`,
  );
  a.git('branch', '-D', 'merged', 'feature');
  expect(await w.ok('tue-git-clean-local')).toMatch(/kept feature.*deleted merged/);
  await w.ok('tue-git-clean-local --force-remove');
  expect(a.inClone('branch', '--format=%(refname:short)')).toBe('main\nrobocup');

  a.commit({});
  a.git('branch', 'other');
  expect(
    await w.ok(
      `git clone -q --depth 1 ${a.url} shallow; cd shallow; tue-git-deep-fetch >&2; git rev-list --count origin/other`,
    ),
  ).toBe('2');
});
