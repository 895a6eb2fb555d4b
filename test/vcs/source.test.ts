import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { Host } from '../../src/host/process.js';
import { VCS_TYPES } from '../../src/schema/workspace-file.js';
import { sourceAt, sourceFor, usable } from '../../src/vcs/source-types.js';
import { cases } from '../support/cases.js';
import { Upstream } from '../support/upstream.js';
import { PROJECT, world } from '../support/world.js';

async function setUp(type) {
  const w = await world({ empty: true });
  const reporter = new Proxy({}, { get: () => () => undefined });
  const hostWith = (more = {}) => new Host(reporter, { ...w.variables, LANGUAGE: 'de', ...more });
  return {
    w,
    hostWith,
    host: hostWith(),
    source: sourceFor(type),
    dir: `${w.home}/ws/my pkg`,
    up: new Upstream(w, type),
  };
}

const USUAL_TYPES = VCS_TYPES.filter((type) => type !== 'bzr');

describe.each(cases(USUAL_TYPES, ['bzr']))('%s', (type) => {
  it('checks out, reports, updates around local work, goes back and exports', async () => {
    const { w, host, source, dir, up } = await setUp(type);
    const { url } = up;
    const first = up.commit(
      { theirs: '1\n', 'mine é': 'a\n', gone: 'x\n', 'sub/old': 'x\n' },
      'the first',
    );
    await source.create(host, dir, { url });
    expect(sourceAt(dir)?.type).toBe(type);
    expect(await source.status(host, dir)).toMatchObject({ url, revision: first, changes: [] });
    expect(await source.localWork(host, dir)).toEqual([]);

    w.write({ 'ws/my pkg/mine é': 'b\n', 'ws/my pkg/notes': 'keep\n' });
    fs.rmSync(`${dir}/gone`);
    const second = up.commit({ theirs: '2\n', 'sub/old': null, 'sub/new': 'y\n' }, 'the second');
    expect(await source.update(host, dir, { url })).toEqual([]);
    const contents = () => ['theirs', 'mine é', 'notes'].map((name) => w.read(`${dir}/${name}`));
    expect([...contents(), w.list(`${dir}/sub`)]).toEqual(['2\n', 'b\n', 'keep\n', ['new']]);
    // Subversion brings back a file that was deleted behind its back.
    fs.rmSync(`${dir}/gone`, { force: true });
    const { changes } = await source.status(host, dir);
    expect(changes.map(({ code, path }) => `${code} ${path}`).sort()).toEqual([
      '? notes',
      'D gone',
      'M mine é',
    ]);
    expect(await source.localWork(host, dir)).toEqual(['uncommitted changes', 'untracked files']);

    const log = await source.log(host, dir, 5);
    expect(log.map(({ revision }) => revision)).toEqual([second, first]);
    expect(Date.parse(log[0].time)).toBeGreaterThan(0);
    if (!up.isArchive) expect(log[0].subject).toBe('the second');

    await source.export(host, dir, `${w.home}/now.tar.gz`);
    await source.export(host, dir, `${w.home}/old.tar.gz`, first);
    w.write({ patch: await source.diff(host, dir, 'p/') });
    expect(
      await w.ok(
        'tar xzOf old.tar.gz theirs; mkdir p; tar xzf now.tar.gz -C p; git apply patch; cat p/m*; ls -A p',
      ),
    ).toBe('1\nb\nmine é\nsub\ntheirs');

    expect(await source.update(host, dir, { url }, { version: first })).toEqual([]);
    expect(contents()).toEqual(['1\n', 'b\n', 'keep\n']);
    expect([await source.isAt(host, dir, first), await source.isAt(host, dir, second)]).toEqual([
      true,
      false,
    ]);

    const third = up.commit({ 'mine é': 'c\n', notes: 'theirs\n' });
    expect(await source.update(host, dir, { url }, { version: third })).toEqual([
      'local changes are in the way: mine é, notes',
    ]);
    expect([...contents(), (await source.version(host, dir)).revision]).toEqual([
      '1\n',
      'b\n',
      'keep\n',
      first,
    ]);
  }, 90_000);

  it('leaves nothing after a failure, stays off the network when offline, and names its package', async () => {
    const { w, host, hostWith, source, dir, up } = await setUp(type);
    up.commit({ a: '1', b: '2' });
    await expect(source.create(host, dir, { url: up.url }, { version: '99' })).rejects.toThrow(
      "'99'",
    );
    await expect(
      source.create(hostWith({ TUE_OFFLINE: 'true', TUE_GIT_CACHE: 'false' }), dir, {
        url: 'http://repo.invalid/a',
      }),
    ).rejects.toThrow('offline');
    expect(w.list('ws')).toEqual([]);
    w.write({ 'ws/my pkg/file': 'mine' });
    await expect(source.create(host, dir, { url: up.url })).rejects.toThrow('exists');
    const withoutPrograms = () => usable(source, hostWith({ PATH: '' }));
    if (up.isArchive) expect(withoutPrograms).not.toThrow();
    else expect(withoutPrograms).toThrow(`${source.program.name} is not installed`);
  });
});

it.each(['git', 'hg', 'bzr'])('%s keeps unpushed commits', async (type) => {
  const { w, host, source, dir, up } = await setUp(type);
  up.commit({ a: '1' });
  await source.create(host, dir, { url: up.url });
  const mine = up.commit({ b: 'mine' }, 'mine', dir);
  up.commit({ a: '2' });
  expect(await source.update(host, dir, { url: up.url })).toEqual([
    expect.stringMatching(/unpushed|diverged/),
  ]);
  expect(await source.status(host, dir)).toMatchObject({ revision: mine, ahead: 1, behind: 1 });
  expect([await source.localWork(host, dir), w.read(`${dir}/b`)]).toEqual([
    ['unpushed commits'],
    'mine',
  ]);
});

it.each(cases(['hg', 'svn'], ['bzr']))('%s follows a repository that has moved', async (type) => {
  const { w, host, source, dir, up } = await setUp(type);
  up.commit({ a: '1' });
  await source.create(host, dir, { url: up.url });
  const revision = up.commit({ a: '2' });
  fs.renameSync(`${w.root}/upstream-${type}`, `${w.root}/moved`);
  expect(await source.update(host, dir, { url: up.url })).toEqual([
    expect.stringContaining('cannot fetch'),
  ]);
  const url = up.url.replace(`upstream-${type}`, 'moved');
  expect(await source.update(host, dir, { url })).toEqual([]);
  expect(await source.version(host, dir)).toMatchObject({ url, revision });
});

it('a shallow clone has one commit, moves on, and deepens for an older commit', async () => {
  const { w, host, source, dir, up } = await setUp('git');
  const [first] = ['1', '2', '3'].map((a) => up.commit({ a }));
  await w.ok(`git -C ${up.work} tag v2 HEAD~`);
  const spec = { url: up.url, shallow: true };
  await source.create(host, `${dir}2`, spec, { version: 'v2' });
  expect([w.read(`${dir}2/a`), await source.localWork(host, `${dir}2`)]).toEqual(['2', []]);
  await source.create(host, dir, spec);
  expect(await source.log(host, dir, 9)).toHaveLength(1);
  up.commit({ a: '4' });
  for (const [version, content] of [
    [undefined, '4'],
    [first, '1'],
    ['main', '4'],
  ])
    expect([await source.update(host, dir, spec, { version }), w.read(`${dir}/a`)]).toEqual([
      [],
      content,
    ]);
});

describe('archives', () => {
  it.each([
    ['tar', 'tar cPf ../bad "$HOME/outside/file"', 'lies outside'],
    ['tar', 'tar cPf ../bad ../outside/file', 'lies outside'],
    ['tar', 'ln -s ../outside link; tar cf ../bad link link/file', 'through a link'],
    ['tar', 'ln -s "$HOME/outside" link; tar cf ../bad link', 'leads outside'],
    ['tar', 'ln -s . here; ln -s here/.. up; tar cf ../bad here up', 'leads outside'],
    ['tar', 'mkfifo pipe; tar cf ../bad pipe', 'is not a file'],
    ['tar', 'mkdir .tue-archive b; tar cf ../bad .', 'of its own'],
    ['tar', 'echo some text > ../bad; seq 1000 >> ../bad', 'cannot unpack'],
    ['zip', 'zip -q ../bad.zip ../outside/file; mv ../bad.zip ../bad', 'lies outside'],
    [
      'zip',
      'ln -s ../outside link; zip -qy ../bad.zip link link/file; mv ../bad.zip ../bad',
      'through a link',
    ],
    [
      'zip',
      'ln -s ../outside link; zip -qy ../bad.zip link; mv ../bad.zip ../bad',
      'leads outside',
    ],
    ['zip', 'echo a > a; zip -qP secret ../bad.zip a; mv ../bad.zip ../bad', 'cannot unpack'],
  ])('%s refuses: %s', async (type, script, message) => {
    const { w, host, source, dir } = await setUp(type);
    await w.ok(
      `mkdir in outside; echo packed > outside/file; cd in; ${script}; echo mine > ../outside/file`,
    );
    await expect(source.create(host, dir, { url: `${w.home}/bad` })).rejects.toThrow(message);
    expect([w.list('ws'), w.list('outside'), w.read('outside/file')]).toEqual([
      [],
      ['file'],
      'mine\n',
    ]);
  });

  it("checks the sha256, takes a named folder, and does not write through a user's link", async () => {
    const { w, host, source, dir, up } = await setUp('tar');
    const { url } = up;
    const sha256 = up.commit({ 'sub/a': '1', b: '1' });
    await expect(source.create(host, dir, { url, sha256: '0'.repeat(64) })).rejects.toThrow(
      `sha256 ${sha256}`,
    );
    await source.create(host, `${dir}2`, { url, sha256 }, { version: 'work/sub' });
    expect(w.list(`${dir}2`)).toEqual(['.tue-archive', 'a']);
    await source.create(host, dir, { url, sha256 });
    await w.ok('mkdir outside; ln -s ~/outside "ws/my pkg/more"');
    up.commit({ 'more/file': '2' });
    expect([await source.update(host, dir, { url }), w.list('outside')]).toEqual([
      ['local changes are in the way: more'],
      [],
    ]);
  });

  it('reads a record of version 1', async () => {
    const { host, source } = await setUp('tar');
    expect(await source.status(host, `${PROJECT}/test/fixtures/archive-1`)).toMatchObject({
      url: 'https://example.org/a.tar.gz',
      changes: [],
    });
  });
});
