import { describe, expect, it } from 'vitest';
import { manifest, recipe, rosGit } from '../support/recipes.js';
import { world } from '../support/world.js';

/** How each kind of work is made in a clone, and where its text must still be found. */
const WORK = {
  edited: ['echo precious > file', 'cat file'],
  staged: ['echo precious > file; git add file', 'git show :file'],
  untracked: ['echo precious > coming', 'cat coming'],
  stashed: ['echo precious > file; git stash -q', 'git show stash:file'],
  unpushed: ['git pull -q; echo precious > other; git commit -qam mine', 'git show main:other'],
  diverged: ['echo precious > other; git commit -qam mine', 'git show main:other'],
  detached: [
    'git checkout -q --detach; echo precious > other; git commit -qam mine',
    'git show HEAD:other',
  ],
  'mid-rebase': [
    'echo precious > file; git commit -qam mine; git pull -q --rebase || test -d .git/rebase-merge -o -d .git/rebase-apply',
    'git rebase --abort; cat file',
  ],
  'in a submodule': [
    'cd sub; echo precious > file; git commit -qam mine',
    'git -C sub show HEAD:file',
  ],
  'behind a tag': [
    'echo precious > other; git commit -qam mine; git tag mine; git reset -q --hard HEAD~',
    'git show mine:other',
  ],
  'hidden from git': ['git update-index --skip-worktree file; echo precious > file', 'cat file'],
};

const OPERATIONS = {
  update: 'tue-get update',
  sync: 'tue-get sync first.lock',
  rollback: 'tue-get rollback 1',
  purge: 'tue-get remove ros-a --purge --yes',
  'ros-remove-source': 'cp retired dev/.env/targets/ros-a/install.yaml; tue-get update',
};

/** Every operation has somewhere to take the clone: it stands at the second of three commits. */
async function clonedAndBehind() {
  const w = await world();
  const [inner, repo] = [
    w.remote('inner', { file: '1' }),
    w.remote('a', { 'package.xml': manifest('a'), file: '1', other: '' }),
  ];
  repo.git('submodule', 'add', inner.url, 'sub');
  repo.commit({});
  const advance = (files) => {
    inner.commit({ file: files.file });
    repo.git('submodule', 'update', '--remote');
    repo.commit(files);
  };
  w.targets({ 'ros-a': rosGit(repo.url, { version: 'main' }) });
  w.write({
    retired: recipe({
      type: 'ros-remove-source',
      source: { type: 'git', url: repo.url, eol: '2999-01-01' },
    }),
  });
  await w.ok('tue-get install ros-a; tue-get lock -o first.lock');
  advance({ file: '2' });
  await w.ok('tue-get update');
  advance({ file: '3', coming: '3' });
  return { w, repo };
}

describe.each(Object.entries(WORK))('work that is %s', (kind, [make, find]) => {
  it('survives every operation, and the user is told', async () => {
    const { w, repo } = await clonedAndBehind();
    await w.ok(`(cd ${repo.clone}; ${make}); cp -a dev saved`);
    for (const [operation, command] of Object.entries(OPERATIONS)) {
      const { status, all } = await w.sh(`rm -rf dev; cp -a saved dev; ${command}`);
      expect(await w.ok(`cd ${repo.clone}; ${find}`), `${operation}\n${all}`).toBe('precious');
      expect(status, all).toBeLessThan(2);
      // A clone that is only ahead has nothing to update, and a tag is no concern of a move.
      const isUnconcerned =
        (kind === 'unpushed' && operation === 'update') ||
        (kind === 'behind a tag' && !/purge|remove/.test(operation));
      if (!isUnconcerned)
        expect(all, operation).toMatch(
          /remotes\/a(: it has| is kept| is not up to date| has moved, and still has)/,
        );
    }
  });
});
