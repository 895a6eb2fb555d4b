import fs from 'node:fs';
import { expect, it } from 'vitest';
import { shortRevision } from '../../../src/vcs/source.js';
import { world } from '../../support/world.js';

/** A plain workspace with a clone `a`, and a fork of its remote that has a branch `feat`. */
async function forked() {
  const w = await world({ empty: true });
  const [a, fork] = [w.remote('a', { f: '1\n2\n3\n' }), w.remote('fork')];
  fork.git('fetch', a.url, 'main');
  fork.git('reset', '--hard', 'FETCH_HEAD');
  fork.branch('feat', { f: 'feat\n' });
  w.write({ 'ws/.rosinstall': '' });
  await w.ok(`git clone -q ${a.url} ws/a; git -C ws/a remote add -f fork ${fork.url}`);
  return { w, a, fork };
}

it('exports the remote that holds the branch or commit, and updates from it', async () => {
  const { w, a, fork } = await forked();
  await w.ok('cd ws; git -C a checkout -q feat; tue ws scrape');
  expect(w.read('ws/.rosinstall')).toContain(fork.url);
  expect((await w.json('tue ws export -t ws --exact')).repositories).toMatchObject([
    { url: fork.url },
  ]);
  fork.branch('next', { f: 'next' });
  await w.ok('cd ws; tue ws set a -v next; tue ws update');
  expect(await w.ok('cd ws/a; git remote get-url origin; git rev-parse --abbrev-ref @{u}')).toBe(
    `${a.url}\nfork/next`,
  );
  const said = await w.says(`cd ws/a; git checkout -q -b mine; git commit -q --allow-empty -m Mine
    tue ws export; tue ws export --exact`);
  expect(said).toMatch(/its branch mine is on no remote[^]*its commit is on no remote/);
});

it('works with a clone that has no origin', async () => {
  const { w, fork } = await forked();
  expect(
    await w.ok('cd ws; git -C a remote remove origin; tue ws checkout feat; tue ws scrape'),
  ).toBe('a  on feat\nAdded a');
  expect(w.read('ws/.rosinstall')).toContain(fork.url);
});

it('exports archives so that wstool and vcstool unpack the same tree', async () => {
  const w = await world({ empty: true });
  const entry = (name, type, file) =>
    `  ${name}: {type: ${type}, url: "file://${w.home}/${file}"}\n`;
  w.write({
    'p-1/f': 'f',
    list: `repositories:\n${entry('t', 'tar', 'p.tgz')}${entry('d', 'tar', 'dot.tgz')}${entry('z', 'zip', 'p.zip')}`,
  });
  await w.ok(`tar czf p.tgz p-1; tar czf dot.tgz ./p-1; python3 -m zipfile -c p.zip p-1; tue ws import list -t ws
    tue ws export -t ws > ours; mkdir vcs; vcs import --input ours vcs; tue ws import ours -t again
    rm -r ws/z ws/.rosinstall; tue ws scrape -t ws; wstool init wstool ws/.rosinstall`);
  const all = 'd/f t/f z/f';
  expect(await w.ok('for dir in vcs again wstool; do (cd $dir; echo */f); done')).toBe(
    `${all}\n${all}\nd/f t/f`,
  );
  expect(await w.ok('tue ws status -t ws')).toBe('2 repositories need no attention');
  expect(await w.json('tue ws status -t wstool')).toMatchObject({
    missing: [],
    unmanaged: ['d', 't'],
  });
});

it('status shows unpushed branches, stashes and other URLs, and starts one git for a clean clone', async () => {
  const { w, a } = await forked();
  w.write({ 'ws/.rosinstall': `- git: {local-name: a, uri: "${a.url}"}` });
  w.program('git', 'exec /usr/bin/git "$@"');
  expect(await w.ok('tue ws status -t ws')).toBe('1 repository needs no attention');
  expect(w.calls()).toHaveLength(1);
  w.write({ 'ws/.rosinstall': '- git: {local-name: a, uri: /elsewhere, version: mine}' });
  expect(
    await w.ok(`cd ws/a; git checkout -q -b mine; git commit -q --allow-empty -m Mine; echo x > f; git stash -q
      tue ws status`),
  ).toMatch(/^a +mine +\w{7} +1 unpushed +1 stashed +should come from \/elsewhere$/m);
});

it('backs up without harm to work trees or nested repositories', async () => {
  const { w, a } = await forked();
  const other = w.remote('other');
  w.write({
    'ws/.rosinstall': `- git: {local-name: a, uri: "${other.url}"}\n- git: {local-name: a/in, uri: "${a.url}"}`,
  });
  await w.ok(`cd ws/a; git clone -q ${a.url} in; echo mine > in/f; git worktree add -q ~/tree`);
  const update = 'tue ws update -t ws --changed-url backup';
  expect(await w.fails(update)).toContain('other work trees');
  await w.ok('git -C tree status; git -C ws/a worktree remove ~/tree');
  expect(await w.fails(`${update} --backup-dir ws/a/old`)).toContain(
    'cannot lie in that folder itself',
  );
  expect(await w.ok(update)).toMatch(/^Replaced a, [^\n]*$/);
  expect([w.read('ws/a/README'), w.read('ws/a/in/f')]).toEqual(['other', 'mine\n']);
});

it('loses no entry where runs edit at the same time', async () => {
  const w = await world({ empty: true });
  w.write({ 'ws/': '' });
  // Each has read the file by the time that it asks for the lock, and waits there for the others.
  w.program(
    'flock',
    'touch ~/at-$PPID; until [ $(ls ~/at-* | wc -l) = 3 ]; do sleep 0.02; done; exec /usr/bin/flock "$@"',
  );
  await Promise.all([1, 2, 3].map((n) => w.ok(`tue ws set r${n} /r${n} -t ws`)));
  expect(
    w
      .read('ws/.rosinstall')
      .match(/(?<=name: )r\d/g)
      ?.sort(),
  ).toEqual(['r1', 'r2', 'r3']);
  expect([w.list('ws'), w.calls().length >= 3]).toEqual([['.rosinstall'], true]);
});

it('has dry runs that end as the real ones', async () => {
  const { w, a } = await forked();
  a.git('branch', 'old');
  await w.ok('cd ws/a; git fetch -q; git branch -q --track old origin/old; echo mine > f');
  a.git('branch', '-D', 'old');
  const refs = await w.ok('git -C ws/a for-each-ref');
  expect(await w.ok('tue-git-clean-local -t ws --dry-run')).toContain('deleted old');
  for (const command of ['checkout feat', 'remote-checkout fork feat'])
    expect(await w.fails(`tue ws ${command} -t ws --dry-run`)).toContain('would be overwritten: f');
  expect(await w.ok('git -C ws/a for-each-ref')).toBe(refs);
});

it('takes a path from the current folder, and gives a patch context whatever git is set to', async () => {
  const { w, a } = await forked();
  await w.ok(`git clone -q ${a.url} ws/b; cp -a ws clean; git config --global diff.context 0; sed -i s/2/two/ ws/?/f
    (cd ws/a; tue ws diff .) > patch; cd clean; git apply ../patch`);
  expect([w.read('clean/a/f'), w.read('clean/b/f')]).toEqual(['1\ntwo\n3\n', '1\n2\n3\n']);
  expect((await w.json('cd ws/a; tue ws status ../b')).repositories).toMatchObject([{ path: 'b' }]);
});

it("leaves the flags after a command's first word to that command", async () => {
  const w = await world();
  fs.mkdirSync(`${w.home}/ws/a/.git`, { recursive: true });
  w.program('mine', 'exit 1');
  const { stdout, stderr } = await w.sh('tue ws foreach -t ws mine --help --json --debug');
  expect([stdout, stderr]).toEqual(['[a] status 1', expect.not.stringMatching(/\$ mine|^\s+at /m)]);
  expect(await w.fails('tue env run -- mine --help --json --debug')).toBe('');
  expect(w.calls()).toEqual(Array(2).fill('mine --help --json --debug'));
  expect(await w.ok('tue ws foreach -t ws --help')).toContain('USAGE');
});

it('warns of a misspelt key', async () => {
  const w = await world({ empty: true });
  w.write({ 'x.repos': 'repositories:\n  a:\n    type: git\n    url: /a\n    verison: 1\n' });
  expect(await w.says('tue ws import x.repos -t ws -n')).toMatch(
    /x\.repos:5:5: .*"verison".*Did you mean 'version'/,
  );
});

it('shortens a Bazaar id to the part that sets it apart', () => {
  expect(
    ['revid:zoe@example.org-20260131120000-8kq3v0c1xw9hd2ma', 'b80219a55', '12'].map(shortRevision),
  ).toEqual(['8kq3v0c', 'b80219a', '12']);
});
