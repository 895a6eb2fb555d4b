import { expect, it } from 'vitest';
import { cloneLocation, preferredUrl } from '../../src/vcs/url.js';
import { manifest, recipe, rosGit } from '../support/recipes.js';
import { serve } from '../support/server.js';
import { world } from '../support/world.js';

async function cloned(more = {}) {
  const w = await world();
  const repo = w.remote('a', { file: 'one\n', other: '' });
  const want = (keys) => w.targets({ top: recipe({ type: 'git', url: repo.url, ...keys }) });
  want(more);
  await w.ok('tue-get install top');
  return { w, repo, want };
}

it('fast-forwards and prunes, around edits to other files', async () => {
  const { w, repo } = await cloned();
  repo.branch('gone', {});
  await w.ok('tue-get update');
  repo.git('branch', '-D', 'gone');
  const next = repo.commit({ file: 'two\n' });
  w.write({ [`${repo.clone}/other`]: 'mine' });
  expect(await w.ok('tue-get update')).toContain('updated 1 repository');
  expect([repo.head(), w.read(`${repo.clone}/other`)]).toEqual([next, 'mine']);
  expect(repo.inClone('branch', '--remotes')).not.toContain('gone');
});

it('leaves a diverged clone alone, and says so', async () => {
  const { w, repo } = await cloned();
  repo.commit({ file: 'theirs' });
  const mine = repo.commitInClone({ other: 'mine' });
  expect(await w.says('tue-get update')).toMatch(/warning:.*main has diverged from origin\/main/);
  expect(repo.head()).toBe(mine);
});

it('does not overwrite an ignored file', async () => {
  const { w, repo } = await cloned();
  w.write({ [`${repo.clone}/.git/info/exclude`]: 'notes', [`${repo.clone}/notes`]: 'mine' });
  repo.commit({ notes: 'theirs' });
  expect(await w.says('tue-get update')).toMatch(/in the way: notes/);
  expect(w.read(`${repo.clone}/notes`)).toBe('mine');
});

it('keeps a pinned commit or tag on update, follows a changed pin, and returns to the branch without one', async () => {
  const { w, repo, want } = await cloned();
  const [first, second] = [repo.head(), repo.commit({ file: 'two' })];
  repo.git('tag', '--annotate', '--message=v', '1.10');
  const third = repo.commit({ file: 'three' });
  for (const [version, commit] of [
    [first.slice(0, 8), first],
    ['1.10', second],
    [undefined, third],
  ]) {
    want({ version });
    expect(await w.says('tue-get update; tue-get update')).not.toContain('warning');
    expect(repo.head()).toBe(commit);
  }
  expect(repo.inClone('branch', '--show-current')).toBe('main');
});

it("follows a tag that has moved, and leaves the clone's own tags alone", async () => {
  const { w, repo, want } = await cloned();
  repo.git('tag', 'stable');
  want({ version: 'stable' });
  await w.ok('tue-get update');
  const [old, next] = [repo.head(), repo.commit({ file: 'two' })];
  repo.git('tag', '--force', 'stable');
  await w.ok('tue-get update');
  expect([repo.head(), repo.inClone('rev-parse', 'refs/tags/stable')]).toEqual([next, old]);
});

it('refuses a branch that the remote no longer has', async () => {
  const { w, repo, want } = await cloned();
  repo.branch('dev', {});
  want({ version: 'dev' });
  await w.ok('tue-get update');
  repo.git('branch', '-D', 'dev');
  expect(await w.fails('tue-get update')).toContain("no branch, tag or commit 'dev'");
});

it('warns where a recipe or a script moves a clone that another target has pinned', async () => {
  const { w, repo } = await cloned({ version: 'main' });
  repo.branch('dev', {});
  w.targets({
    other: recipe({ type: 'git', url: repo.url, version: 'dev' }),
    'late/install.bash': `tue-install-git ${repo.url} --version=dev`,
  });
  expect(await w.says('tue-get install top late')).toContain('but gets dev, which late asks for');
  expect(await w.says('tue-get install other')).toContain('while the installed top wants main');
});

it('refuses a version that does not exist, with the likely one', async () => {
  const { w, want } = await cloned();
  want({ version: 'mian' });
  expect(await w.fails('tue-get update')).toMatch(
    /install.yaml:1.*no branch, tag or commit 'mian'[^]*Did you mean 'main'/,
  );
});

it("follows a changed URL and branch, and keeps the user's remotes and branches", async () => {
  const w = await world();
  const repo = w.remote('a');
  w.targets({ top: recipe({ type: 'git', url: repo.url, path: '~/src/tool' }) });
  await w.ok(
    `tue-get install top; cd src/tool; git remote add mine /elsewhere; git branch topic; cp -r ${repo.dir} ~/fork; git -C ~/fork checkout -qb next; git -C ~/fork commit -qm next --allow-empty`,
  );
  w.targets({
    top: recipe({ type: 'git', url: `${w.home}/fork`, path: '~/src/tool', version: 'next' }),
  });
  expect(await w.says('tue-get update')).toContain('now follows');
  expect(
    await w.ok('cd src/tool; git remote get-url origin; git remote; git branch; find ~ -name "~"'),
  ).toBe(`${w.home}/fork\nmine\norigin\n  main\n* next\n  topic`);
});

it('checks out the first --try-branch that exists, last given first, and reads its manifest', async () => {
  const w = await world();
  const repo = w.remote('a', { 'package.xml': manifest('a') });
  repo.branch('one', {});
  repo.branch('two', { 'package.xml': manifest('a', 'extra') });
  w.targets({ 'ros-a': rosGit(repo.url, { version: 'main' }), extra: '' });
  await w.ok('tue-get install --try-branch=one --branch=two --try-branch none ros-a');
  expect([repo.inClone('branch', '--show-current'), w.read('dev/.env/dependencies/ros-a')]).toEqual(
    ['two', 'extra\nros2\n'],
  );
});

it('reads the manifest that the work tree will have: pulled, or edited locally', async () => {
  const w = await world();
  const repo = w.remote('a', { 'package.xml': manifest('a') });
  w.targets({ 'ros-a': rosGit(repo.url), theirs: '', mine: '' });
  await w.ok('tue-get install ros-a');
  const before = repo.inClone('for-each-ref');
  repo.commit({ 'package.xml': manifest('a', 'theirs') });
  expect((await w.json('tue-get update -n')).targets['ros-a'].dependsOn).toEqual([
    'ros2',
    'theirs',
  ]);
  expect(repo.inClone('for-each-ref')).toBe(before);
  w.write({ [`${repo.clone}/package.xml`]: manifest('a', 'mine') });
  expect((await w.json('tue-get update')).targets['ros-a'].dependsOn).toEqual(['mine', 'ros2']);
});

it('clones and updates submodules', async () => {
  const w = await world();
  const [inner, outer] = [w.remote('inner', { file: 'one' }), w.remote('outer')];
  outer.git('submodule', 'add', inner.url, 'sub');
  outer.commit({});
  w.targets({ top: recipe({ type: 'git', url: outer.url }) });
  expect(await w.ok(`tue-get install top >&2; cat ${outer.clone}/sub/file`)).toBe('one');
  inner.commit({ file: 'two' });
  outer.git('submodule', 'update', '--remote');
  outer.commit({});
  expect(await w.ok(`tue-get update >&2; cat ${outer.clone}/sub/file`)).toBe('two');
});

it('checks out only the wanted sub-dirs under CI', async () => {
  const w = await world();
  const repo = w.remote(
    'many',
    Object.fromEntries([...'abc'].map((name) => [`${name}/package.xml`, manifest(name)])),
  );
  for (const name of 'ab') w.targets({ [`ros-${name}`]: rosGit(repo.url, { 'sub-dir': name }) });
  expect(await w.ok(`CI=true tue-get install ros-a >&2; ls ${repo.clone}`)).toBe('a');
  expect(await w.ok(`tue-get install ros-b >&2; ls ${repo.clone}`)).toBe('a\nb');
});

it('tries a failed fetch again at its place, after the step that makes it possible', async () => {
  const w = await world();
  const repo = w.remote('a', { 'package.xml': manifest('a', 'late') });
  w.targets({
    'access/install.bash': `cp -r ${repo.dir} ~/there`,
    'ros-a': rosGit(`${w.home}/there`),
    late: '',
  });
  await w.ok('tue-get install access ros-a');
  expect(w.read('dev/.env/dependencies/ros-a')).toBe('late\nros2\n');
});

it('fails at once where git would ask for a password without a terminal', async () => {
  const w = await world();
  const server = await serve({}, 401);
  w.targets({ top: recipe({ type: 'git', url: `${server.url}/private.git` }) });
  expect(await w.fails('tue-get install top')).toMatch(/cannot clone[^]*terminal prompts disabled/);
});

it("refuses to clone over a folder of the user's", async () => {
  const w = await world();
  w.targets({ top: recipe({ type: 'git', url: w.remote('a').url, path: '~/mine' }) });
  w.write({ 'mine/work': 'kept' });
  expect(await w.fails('tue-get install top')).toContain('exists and is not a git repository');
  expect(w.list('mine')).toEqual(['work']);
});

it('retires a source: the link goes, and the clone when no link points into it', async () => {
  const w = await world();
  const repo = w.remote('pair', { 'a/package.xml': manifest('a'), 'b/package.xml': manifest('b') });
  const retired = (eol) =>
    recipe({ type: 'ros-remove-source', source: { type: 'git', url: repo.url, eol } });
  for (const name of 'ab') w.targets({ [`ros-${name}`]: rosGit(repo.url, { 'sub-dir': name }) });
  await w.ok('tue-get install ros-a ros-b');
  w.targets({ 'ros-a': retired('2999-01-01') });
  expect(await w.says('tue-get update')).not.toContain('end of life');
  expect([w.list('dev/system/src'), w.has(repo.clone)]).toEqual([['b'], true]);
  w.targets({ 'ros-b': retired('2020-01-01') });
  await w.ok(
    `tue-env init other other --create-virtualenv=false; mkdir -p other/system/src; ln -s ${repo.clone}/a other/system/src`,
  );
  await w.ok(`tue-get update; test -d ${repo.clone}; rm other/system/src/a`);
  expect(await w.says('tue-get update')).toContain('end of life on 2020-01-01');
  expect([w.list('dev/system/src'), w.has(repo.clone)]).toEqual([[], false]);
});

it.each([
  ['git@github.com:a/b.git', {}, 'https://github.com/a/b.git'],
  ['https://github.com/a/b.git', { TUE_ENV_GIT_USE_SSH: 'true' }, 'git@github.com:a/b.git'],
  [
    'https://github.com/a/b.git',
    { TUE_ENV_GIT_USE_SSH: 'true', TUE_ENV_GITHUB_USE_SSH: 'false' },
    'https://github.com/a/b.git',
  ],
  ['https://gitlab.com/a/b/c.git', { TUE_ENV_GITLAB_USE_SSH: 'true' }, 'git@gitlab.com:a/b/c.git'],
  ['ssh://host:2222/a.git', {}, 'ssh://host:2222/a.git'],
])('spells %s, with %j, as %s', (url, settings, spelled) => {
  expect(preferredUrl(url, settings)).toBe(spelled);
});

it.each([
  ['git@github.com:a/b.git', 'github.com/a/b'],
  ['https://user:token@host:8080/a/b', 'host/a/b'],
  ['https://host/../../../etc.git', 'host/etc'],
  ['https://../a', '_../a'],
])('keeps the clone of %s at %s', (url, place) => {
  expect(cloneLocation(url)).toBe(place);
});
