import fs from 'node:fs';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { parseWorkspaceFile } from '../../../src/schema/workspace-file.js';
import { formatEntries } from '../../../src/features/workspace/file-text.js';
import { serve } from '../../support/server.js';
import { world } from '../../support/world.js';

const repos = (entries) =>
  `repositories:\n${Object.entries(entries)
    .map(([name, url]) => `  ${name}: {type: git, url: "${url}"}\n`)
    .join('')}`;
const listed = (w, file = 'ws/.rosinstall') => parseWorkspaceFile(w.read(file), file);

async function plain() {
  const w = await world({ empty: true });
  w.write({ 'ws/': '' });
  return { w, a: w.remote('a'), b: w.remote('b') };
}

it.each([
  [
    'vcstool',
    'repos',
    'mkdir theirs; vcs import --input ours theirs; vcs export --exact theirs > back',
  ],
  [
    'vcstool',
    'rosinstall',
    'mkdir theirs; vcs import --input ours theirs; vcs export theirs --exact > back',
  ],
  ['wstool', 'rosinstall', 'wstool init theirs ours; wstool export --exact -t theirs > back'],
])('goes both ways with %s, as %s', async (_, format, theirs) => {
  const { w, a, b } = await plain();
  const heads = [a.branch('1.10', { f: '1' }), b.git('rev-parse', 'HEAD')].join('\n');
  await w.ok(`cd ws; tue ws set a ${a.url} -v 1.10; tue ws set deep/b ${b.url}; tue ws update`);
  await w.ok(
    `tue ws export -t ws --format ${format} > ours; ${theirs}; tue ws import back -t again`,
  );
  const headsIn = (dir) =>
    w.ok(`git -C ${dir}/a rev-parse HEAD; git -C ${dir}/deep/b rev-parse HEAD`);
  expect([await headsIn('theirs'), await headsIn('again')]).toEqual([heads, heads]);
  expect(parse(await w.ok('tue ws export -t ws --exact'))).toEqual(
    parse(await w.ok('cd ws; vcs export --exact')),
  );
});

it('shares its file with wstool, checksums included', async () => {
  const { w, a } = await plain();
  const sum = 'a'.repeat(64);
  await w.ok(
    `cd ws; tue ws set t /t.tar.gz --sha256 ${sum}; wstool set a --git ${a.url} -y; tue ws update a`,
  );
  expect(listed(w)).toMatchObject([{ localName: 'a' }, { type: 'tar', sha256: sum }]);
  expect(w.read('ws/a/README')).toBe('a');
});

it('imports from a URL and from stdin, and lets the user choose between entries that differ', async () => {
  const { w, a, b } = await plain();
  const { url } = await serve({ '/one.repos': repos({ a: a.url }) });
  expect(await w.ok(`tue ws import ${url}/one.repos -t ws -n`)).toBe('Would add a\nWould clone a');
  expect(w.list('ws')).toEqual([]);
  expect(await w.ok(`tue ws import ${url}/one.repos -t ws`)).toBe('Added a\nCloned a');
  w.write({ two: repos({ a: b.url, b: b.url }) });
  expect(await w.fails('tue ws import two -t ws')).toContain("already lists 'a' differently");
  expect(await w.ok('tue ws import - -t ws --keep --no-clone < two')).toBe('Added b');
  expect(await w.ok('tue ws import two -t ws --replace')).toBe('Changed a\nSkipped a\nCloned b');
  expect([listed(w).map((one) => one.url), w.read('ws/a/README')]).toEqual([[b.url, b.url], 'a']);
});

const COMMENTED = `# Our robot, café
- other: {local-name: notes} # by hand
# the arm
- git:
    local-name: arm
    uri: /arm # a mirror
    version: old # until May
- hg: {local-name: leg, uri: /leg, version: 1.10}
- setup-file: {local-name: /opt/ros/setup.sh}
`;

it.each([
  ['UTF-8', (text) => Buffer.from(text)],
  ['Latin-1', (text) => Buffer.from(text, 'latin1')],
  ['UTF-16 with CRLF', (text) => Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`, 'utf16le')],
])('edits a file in %s, and keeps the rest of it', async (_, encode) => {
  const w = await world({ empty: true });
  w.write({ 'ws/.rosinstall': encode(COMMENTED), 'ws/arm/work': 'mine' });
  const bytes = () => fs.readFileSync(`${w.home}/ws/.rosinstall`);
  await w.ok('cd ws; tue ws set arm -v 2.10');
  expect(bytes()).toEqual(encode(COMMENTED.replace('old', "'2.10'")));
  await w.ok('cd ws; tue ws remove arm/');
  expect(bytes()).toEqual(encode(COMMENTED.replace(/- git[^]*May/, '# a mirror\n# until May')));
  expect(w.read('ws/arm/work')).toBe('mine');
});

it('edits a .repos file and an empty one, and refuses what an anchor would spread', async () => {
  const w = await world({ empty: true });
  const shared = 'repositories:\n  a: &a {type: git, url: /a}\n  b: *a\n';
  w.write({
    'r.repos': '# head\nrepositories: # none yet\n',
    '.rosinstall': '# only this\n',
    's.repos': shared,
  });
  await w.ok(
    'for f in r.repos .rosinstall; do tue ws set 7 /a -f $f; tue ws remove 7 -f $f; tue ws set b /b -f $f; done',
  );
  expect([listed(w, 'r.repos'), listed(w, '.rosinstall')]).toMatchObject([
    [{ url: '/b' }],
    [{ url: '/b' }],
  ]);
  expect(w.read('r.repos') + w.read('.rosinstall')).toMatch(/# head[^]*# none yet[^]*# only this/);
  for (const command of ['set a -v x', 'remove a'])
    expect(await w.fails(`tue ws ${command} -f s.repos`)).toContain('anchors');
  expect(w.read('s.repos')).toBe(shared);
});

it('aborts, skips or backs up where a URL has changed', async () => {
  const { w, a, b } = await plain();
  await w.ok(
    `cd ws; tue ws set a ${a.url}; tue ws set b ${b.url}; tue ws update; echo mine > a/work`,
  );
  b.commit({ newer: '' });
  expect(await w.fails('cd ws; tue ws set a /nowhere; tue ws update')).toContain(
    `'a' comes from ${a.url}`,
  );
  expect(w.has('ws/b/newer')).toBe(false);
  expect(await w.ok('tue ws update -t ws --changed-url skip')).toBe('Skipped a\nUpdated b');
  await w.fails('tue ws update -t ws --changed-url backup');
  expect(w.list('ws')).toEqual(['.rosinstall', 'a', 'b']);
  const { repositories } = await w.json(
    `cd ws; tue ws set a ${b.url} >&2; tue ws update a --changed-url backup`,
  );
  expect([w.read(`${repositories[0].backup}/work`), w.read('ws/a/README')]).toEqual([
    'mine\n',
    'b',
  ]);
});

it('clones the outer of nested entries first, and no inner one without it', async () => {
  const { w, a, b } = await plain();
  w.write({ list: repos({ 'a/in/b': b.url, a: a.url, 'x/b': b.url, x: '/nowhere' }) });
  expect(await w.fails('tue ws import list -t ws')).toContain(
    "'x/b' lies in 'x', which is not there",
  );
  expect([w.read('ws/a/README'), w.read('ws/a/in/b/README'), w.has('ws/x')]).toEqual([
    'a',
    'b',
    false,
  ]);
  expect(await w.ok('rm -rf ws/a; tue ws update -t ws a/in/b')).toBe('Cloned a\nCloned a/in/b');
});

it('lets no local name leave the workspace', async () => {
  const { w, a, b } = await plain();
  await w.ok('mkdir outside; ln -s ../outside ws/link; ln -s ../outside/new ws/dangling');
  for (const name of ['../x', `${w.home}/outside/x`, 'link/x', 'dangling', 'a/.git/x'])
    expect(await w.fails(`tue ws set -t ws ${name} ${a.url}`)).toMatch(
      /(inside|out of) the workspace/,
    );
  fs.symlinkSync(`${w.home}/outside`, `${a.dir}/door`);
  a.commit({});
  w.write({ list: repos({ 'a/door/b': b.url, a: a.url }) });
  expect(await w.fails('tue ws import list -t ws')).toContain(
    "leads 'a/door/b' out of the workspace",
  );
  expect(w.list('outside')).toEqual([]);
});

it("exports an environment's clones without targets or credentials, and scrapes only its own", async () => {
  const w = await world();
  const [one, two, own] = ['one/lib', 'two/lib', 'own'].map((name) => w.remote(name));
  await w.ok(`git clone -q ${one.url} ${one.clone}; git clone -q ${two.url} ${two.clone}
    git -C ${w.targetsDir} init -q; git -C ${w.targetsDir} remote add origin /targets
    mkdir -p dev/system/src; cd dev/system/src; ln -s ${one.clone} lib; git clone -q ${own.url}; git init -q alone`);
  expect(await w.ok('tue ws export > all.repos; tue ws import all.repos -t ws >&2; ls ws')).toBe(
    'lib\nown\ntwo-lib',
  );
  await w.ok('git -C dev/system/src/own remote set-url origin https://me:secret@127.0.0.1/own.git');
  expect(await w.says('tue ws export')).not.toMatch(/secret|me:/);
  expect(await w.says('tue ws scrape')).toContain('alone is left out: it has no remote');
  expect(listed(w, 'dev/system/src/.rosinstall')).toMatchObject([
    { localName: 'own', url: 'https://127.0.0.1/own.git', version: 'main' },
  ]);
});

it('writes any version so that it reads back, also as YAML 1.1', () => {
  const versions = fc.oneof(
    fc.stringMatching(/^[!-,.-~]([ -~]{0,8}[!-~])?$/),
    fc.constantFrom('1.10', 'no', 'null', '~'),
  );
  fc.assert(
    fc.property(versions, fc.constantFrom('repos', 'rosinstall'), (version, format) => {
      const text = formatEntries([{ localName: 'a', type: 'git', url: '/a', version }], format);
      const old = parse(text, { version: '1.1' });
      expect((old.repositories?.a ?? old[0].git).version).toBe(version);
      expect(parseWorkspaceFile(text, 'f')).toMatchObject([{ version }]);
    }),
  );
});
