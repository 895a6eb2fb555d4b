import { expect, it } from 'vitest';
import { stringify } from 'yaml';
import { parseWorkspaceFile } from '../../../src/schema/workspace-file.js';
import { serve } from '../../support/server.js';
import { world } from '../../support/world.js';

function repos(urls: Record<string, string>, base?: string | string[]) {
  const repositories = Object.fromEntries(
    Object.entries(urls).map(([name, url]) => [name, { type: 'git', url }]),
  );
  return stringify({ extends: base, repositories });
}

const urlsIn = (w, dir: string) =>
  Object.fromEntries(
    parseWorkspaceFile(w.read(`${dir}/.rosinstall`), 'f').map((one) => [one.localName, one.url]),
  );

it('imports the files that a .repos file extends, from a folder, a URL or standard input', async () => {
  const w = await world({ empty: true });
  const files = {
    '/lists/top.repos': repos({ c: '/top' }, ['parts/one.repos', 'parts/two.repos']),
    '/lists/parts/one.repos': repos({ b: '/one', c: '/one' }, '../base.repos'),
    '/lists/parts/two.repos': repos({ b: '/two' }, '../base.repos'),
    '/lists/base.repos': repos({ a: '/base', b: '/base' }),
    '/local.repos': `extends: file://${w.home}/lists/base.repos\n`,
  };
  w.write(Object.fromEntries(Object.entries(files).map(([name, text]) => [name.slice(1), text])));
  const { url } = await serve(files);
  await w.ok(`tue ws import lists/top.repos -t path --no-clone; tue ws import ${url}/lists/top.repos -t url --no-clone
    cd lists; tue ws import - -t ../input --no-clone < top.repos`);
  for (const dir of ['path', 'url', 'input'])
    expect(urlsIn(w, dir)).toEqual({ a: '/base', b: '/two', c: '/top' });
  expect(await w.fails(`tue ws import ${url}/local.repos -t url`)).toContain('not on the network');
});

it('names the line of an `extends` that leads nowhere or in a circle, and changes nothing', async () => {
  const w = await world({ empty: true });
  w.write({
    'a.repos': '#\nextends: b.repos\n',
    'b.repos': '#\n#\nextends: ./a.repos\n',
    'c.repos': '#\nextends: gone',
  });
  expect(await w.fails('tue ws import a.repos -t ws')).toMatch(/b.repos:3:.*extend each other/);
  expect(await w.fails('tue ws import c.repos -t ws')).toMatch(/c.repos:2:.*no file .*gone/);
  expect(w.has('ws')).toBe(false);
});

it('updates from, edits and makes recipes of a file that extends another', async () => {
  const w = await world({ empty: true });
  const [a, b] = [w.remote('a'), w.remote('b')];
  w.write({
    'ws/': '',
    'made/': '',
    'base.repos': repos({ a: a.url }),
    'top.repos': 'extends: base.repos\n',
  });
  await w.ok(`tue ws set b ${b.url} -t ws -f top.repos; tue ws update -t ws -f top.repos`);
  expect(w.read('top.repos')).toMatch(/^extends: base.repos\nrepositories:\n {2}b:/);
  await w.ok('tue targets import top.repos --into made');
  expect([w.list('ws'), w.list('made')]).toEqual([
    ['a', 'b'],
    ['a', 'b'],
  ]);
});
