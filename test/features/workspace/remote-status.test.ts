import fs from 'node:fs';
import { expect, it } from 'vitest';
import { slow } from '../../support/cases.js';
import { world } from '../../support/world.js';

it('status --fetch asks the remotes, and names the one that it cannot reach', async () => {
  const w = await world({ empty: true });
  const [a, b] = [w.remote('a'), w.remote('b')];
  await w.ok(
    `git clone -q ${a.url} ws/a; git clone -q ${b.url} ws/b; git init -q ws/c; git -C ws/a branch mine`,
  );
  a.commit({ f: 'new' });
  a.branch('next', {});
  fs.rmSync(b.dir, { recursive: true });
  const said = await w.fails('tue ws status -t ws --fetch --branches');
  expect(said).toMatch(
    /^a .* 1 behind\n +local: +main, mine\n +remote: origin\/main, origin\/next$/m,
  );
  expect(said).toMatch(/^b .*fetch failed/m);
  expect(said).toContain("b: cannot fetch the remote 'origin'");
  expect(said).toContain('no remote to ask: c');
  expect(w.has('ws/a/f')).toBe(false);
});

it('export --archive writes the commit, says what it leaves out, and overwrites nothing', async () => {
  const w = await world({ empty: true });
  const a = w.remote('a', { f: 'committed', '.gitattributes': '*.bin filter=lfs\n' });
  await w.ok(`git clone -q ${a.url} ws/deep/a; cd ws/deep/a; mkdir lib
    git update-index --add --cacheinfo 160000,$(git rev-parse HEAD),lib; git commit -qm Lib; echo edit > f`);
  expect(await w.ok('tue ws export -t ws --archive out')).toMatch(
    /out\/deep\/a.tar.gz at \w+, without 1 uncommitted change, submodules \(lib\), the content of Git LFS files$/,
  );
  expect(await w.ok('tar xOf out/deep/a.tar.gz f; echo mine > out/deep/a.tar.gz')).toBe(
    'committed',
  );
  expect(await w.fails('tue ws export -t ws --archive out')).toContain('would overwrite');
  expect(w.read('out/deep/a.tar.gz')).toBe('mine\n');
});

slow('fetches, lists and archives the other types of source', async () => {
  const w = await world({ empty: true });
  const variables = { HGUSER: 'me', BRZ_EMAIL: 'Me <me@example.org>' };
  const svn = `file://${w.home}/s`;
  await w.ok(
    `mkdir ws; hg init h; echo 1 > h/f; hg -R h commit -qAm One; hg clone -q h ws/h; hg -R ws/h bookmark -i mark
    svnadmin create s; svn -q mkdir --parents -m Layout ${svn}/branches/next; svn -q import -m One h/f ${svn}/trunk/f
    svn -q checkout ${svn}/trunk ws/s
    brz init -q b; echo 1 > b/f; brz add -q b; brz commit -qm One b; brz branch -q b ws/b
    tar cf t.tar -C h f; tue ws set -t ws t ~/t.tar; tue ws update -t ws`,
    variables,
  );
  expect(await w.ok('tue ws status -t ws --fetch')).toBe(
    '4 repositories need no attention\nno remote to ask: t',
  );
  await w.ok(
    `echo 2 | tee h/f > b/f; hg -R h commit -m Two; brz commit -qm Two b; svn -q mkdir -m Two ${svn}/trunk/d`,
    variables,
  );
  expect((await w.json('tue ws status -t ws --fetch --branches')).repositories).toMatchObject([
    { path: 'b', behind: 1, fetch: 'done' },
    { path: 'h', behind: 1, branches: { local: ['default', 'mark'] } },
    { path: 's', behind: 1, branches: { local: ['trunk'], remote: ['trunk', 'next'] } },
    { path: 't', fetch: 'not-asked' },
  ]);
  expect((await w.json('tue ws export -t ws --archive out --dry-run')).archives).toHaveLength(4);
  expect(w.has('out')).toBe(false);
  await w.ok('tue ws export -t ws --archive out');
  expect(await w.ok('for file in out/*; do tar xOf $file f; done')).toBe('1\n1\n1\n1');
  const said = await w.fails('rm -r h s b; tue ws status -t ws --fetch');
  expect(said.match(/fetch failed/g)).toHaveLength(3);
});
