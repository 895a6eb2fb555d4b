import fs from 'node:fs';
import { expect, it } from 'vitest';
import { cases } from '../../support/cases.js';
import { deb, quickVenv, wheel } from '../../support/packages.js';
import { named, recipe } from '../../support/recipes.js';
import { serve } from '../../support/server.js';
import { Upstream } from '../../support/upstream.js';
import { hasThrowawayRoot, world, type World } from '../../support/world.js';

const FINGERPRINT = `find dev /var/lib/apt/lists -type f -print0 | sort -z | xargs -0 sha1sum | sha1sum`;

async function report(w: World, status = 0) {
  const { stdout, all, status: found } = await w.sh('tue-get outdated --json');
  expect(found, all).toBe(status);
  return JSON.parse(stdout);
}

function byName(list) {
  return Object.fromEntries(list.map((one) => [one.name.replace(/.*\//, ''), one]));
}

it('shows the new commits of a locked environment by its new recipes, and changes nothing', async () => {
  const w = await world();
  const [arm, lib, tagged, extra] = ['arm', 'lib', 'tagged', 'extra'].map((name) => w.remote(name));
  lib.git('tag', 'v1.0');
  tagged.git('tag', 'v1.0');
  const entries = (range: string) => [
    { type: 'git', url: arm.url },
    { type: 'git', url: lib.url, version: range },
    { type: 'git', url: tagged.url, version: 'v1.0' },
  ];
  const targets = w.remote('targets', { 'a/install.yaml': recipe(...entries('~1.0')) });
  await w.ok(`rm -r ${w.targetsDir}; git clone -q ${targets.url} ${w.targetsDir}
    tue-get install a; tue-get lock`);
  const current = arm.head();
  arm.commit({}, 'Add a gripper');
  await w.ok('tue-get update; tue-get sync');
  const newest = arm.commit({}, 'Open \u001B[2J\u0007wider');
  for (const tag of ['v1.1', 'v2.0']) lib.git('tag', tag, lib.commit({}, `Release ${tag}`));
  tagged.commit({});
  const widened = recipe(...entries('^1.0'), { type: 'git', url: extra.url });
  targets.commit({ 'a/install.yaml': widened }, 'Allow any 1.x');

  const before = await w.ok(FINGERPRINT);
  const { outdated, added } = await report(w);
  expect(await w.ok(FINGERPRINT)).toBe(before);
  const subjects = (...texts: string[]) => texts.map((subject) => ({ subject }));
  expect(outdated).toMatchObject([
    { kind: 'targets', name: 'targets', moves: true, commits: subjects('Allow any 1.x') },
    {
      kind: 'source',
      current,
      newest,
      moves: true,
      commits: subjects('Open wider', 'Add a gripper'),
    },
    { kind: 'source', follows: '^1.0', commits: subjects('Release v1.1') },
  ]);
  expect(Object.keys(byName(added))).toEqual(['extra']);
});

it('tells of a force-push, a deleted branch, local commits and an unreachable remote', async () => {
  const w = await world();
  const names = ['forced', 'deleted', 'diverged', 'ahead', 'gone', 'scripted'];
  const remotes = names.map((name) => w.remote(name));
  const [forced, deleted, diverged, ahead, gone, scripted] = remotes;
  deleted.branch('work', {});
  const plain = [forced, diverged, ahead, gone].map(({ url }) => ({ type: 'git', url }));
  w.targets({
    a: recipe(...plain, { type: 'git', url: deleted.url, version: 'work' }),
    'a/install.bash': `tue-install-git ${scripted.url}`,
  });
  await w.ok('tue-get install a');
  forced.git('commit', '--amend', '--message', 'Rewritten');
  deleted.git('branch', '-D', 'work');
  for (const remote of [diverged, ahead]) remote.commitInClone({ mine: '' });
  for (const remote of [diverged, scripted]) remote.commit({}, 'Theirs');
  fs.rmSync(gone.dir, { recursive: true });

  const { stdout, status } = await w.sh('tue-get outdated');
  const text = stdout
    .replace(/[^\s']*(\/remotes\/|\/targets\/)/g, '')
    .replace(/\b[0-9a-f]{7}\b/g, 'ID');
  expect(status).toBe(1);
  expect(text).toBe(`'tue update' would move:
  source forced  ID -> ID  (main, 1 new commit)
    note: origin/main was rewritten
    note: upstream has withdrawn 1 commit that the clone has
    ID Rewritten
  source scripted  ID -> ID  (main, 1 new commit)
    ID Theirs

Newer, but 'tue update' cannot move them:
  source diverged  ID -> ID  (main, 1 new commit)
    note: its branch main has diverged from origin/main
    note: it has 1 local commit
    ID Theirs

Notes:
  source ahead: it has 1 local commit

'tue update' would fail:
  a/install.yaml:9:3: deleted has no branch, tag or commit 'work'

Could not be checked:
  source gone: cannot fetch gone: fatal: 'gone' does not appear to be a git repository

This report is incomplete. Nothing was changed.`);
});

it.each(cases([], ['tar', 'svn', 'hg', 'bzr', 'zip']))('shows a newer %s source', async (type) => {
  const w = await world();
  const up = new Upstream(w, type);
  const current = up.commit({ file: '1' });
  w.targets({ a: recipe({ type, url: up.url, path: '~/a' }) });
  await w.ok('tue-get install a');
  const newest = up.commit({ file: '2' }, 'Second');
  const commits = up.isArchive ? [] : [{ commit: newest, subject: 'Second' }];
  expect((await report(w)).outdated).toMatchObject([{ name: '~/a', current, newest, commits }]);
  expect(w.read('a/file')).toBe('1');
});

it.runIf(hasThrowawayRoot)('shows newer packages, within pins and ranges', async () => {
  const w = await world();
  await quickVenv(w);
  const publish = (version: string) => {
    deb(w, 't-app', { Version: version, Depends: 't-lib' });
    for (const name of ['t-lib', 't-pinned', 't-exact']) deb(w, name, { Version: version });
    wheel(w, 't-ranged', version, 'Requires-Dist: t-dep\n');
    wheel(w, 't-dep', version);
  };
  publish('1.0');
  w.targets({ a: named('system t-app t-pinned t-exact=1.0', 'pip t-ranged<2') });
  await w.ok(`tue-get install a
    printf 'Package: t-pinned\\nPin: version 1.5\\nPin-Priority: 900\\n' > /etc/apt/preferences.d/test`);
  publish('1.5');
  publish('2.0');
  const before = await w.ok(FINGERPRINT);
  const { outdated } = await report(w);
  expect(await w.ok(FINGERPRINT)).toBe(before);
  const rows = outdated.map(({ kind, name, current, newest, dependency, moves }) =>
    [kind, name, current, newest, dependency && 'dependency', moves && 'moves']
      .filter(Boolean)
      .join(' '),
  );
  expect(rows).toEqual([
    'system t-app 1.0 2.0',
    'system t-lib 1.0 2.0 dependency',
    'system t-pinned 1.0 1.5',
    'pip t-dep 1.0 2.0 dependency',
    'pip t-ranged 1.0 1.5',
  ]);

  const refusing = await serve({}, 403);
  Object.assign(w.variables, { PIP_NO_INDEX: '0', PIP_INDEX_URL: refusing.url });
  fs.rmSync(`${w.root}/apt`, { recursive: true });
  const { unchecked } = await report(w, 1);
  expect(Object.keys(byName(unchecked))).toEqual([
    't-app',
    't-exact',
    't-lib',
    't-pinned',
    't-dep',
    't-ranged',
  ]);
});
