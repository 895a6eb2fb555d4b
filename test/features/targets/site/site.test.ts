import path from 'node:path';
import { expect, it } from 'vitest';
import { named, recipe, rosGit } from '../../../support/recipes.js';
import { PROJECT, world } from '../../../support/world.js';

const indexOf = (w, dir = 'out') => JSON.parse(w.read(`${dir}/index.json`));
const listed = (w, name) => indexOf(w).targets.find((target) => target.name === name);

it("describes each of the environment's targets by platform, and links only to its own files", async () => {
  const w = await world();
  w.targets({
    top: named('target constructor', 'target ros-arm', 'target missing'),
    constructor: named('target top'),
    'a#b?': recipe({ type: 'system', focal: { name: 'old' }, default: { name: 'new' } }),
    'ros-arm': rosGit('git@example.org:arm', { version: 'v1', 'sub-dir': 'arm' }),
  });
  w.write({
    'team/ros-tf/install.yaml': recipe({ type: 'ros', source: { type: 'system', name: 'tf' } }),
  });
  await w.ok(
    'tue targets add team; tue targets site -o out --platform focal --platform jammy --platform noble/rolling',
  );
  expect(listed(w, 'a#b?').variants).toMatchObject([
    { platforms: ['focal/noetic'], packages: [{ kind: 'system', name: 'old' }] },
    { platforms: ['jammy/humble', 'noble/rolling'], packages: [{ name: 'new' }] },
  ]);
  expect(listed(w, 'ros-arm')).toMatchObject({ dependants: ['top'], dependsOn: ['ros1', 'ros2'] });
  expect(listed(w, 'ros-arm').variants[0].sources).toEqual([
    { kind: 'git', location: 'git@example.org:arm', version: 'v1', subDir: 'arm' },
  ]);
  expect(listed(w, 'ros-tf').layer).toBe('team');
  expect(w.read('out/targets/ros-tf.html')).toContain('ros-rolling-tf');
  expect(listed(w, 'top').variants[0].problems).toEqual(["Line 6: there is no target 'missing'"]);
  expect(w.read('out/targets/top.html').match(/(?<=class="box"[^>]*>)[^<]+/g)).toEqual([
    'constructor',
    'top',
    'constructor',
    'top',
    'ros-arm',
    'ros1',
    'ros2',
  ]);
  for (const page of [
    'out/index.html',
    ...w.list('out/targets').map((name) => `out/targets/${name}`),
  ]) {
    for (const [url] of w.read(page).matchAll(/(?<=(href|src)=")(?!data:)[^"#]+/g))
      expect(
        w.has(path.join(path.dirname(page), decodeURIComponent(url))),
        `${url} in ${page}`,
      ).toBe(true);
  }
});

it('shows markup as text, and publishes no credential, outside file or folder of this machine', async () => {
  const w = await world({ empty: true });
  w.write({
    't/<img src=x>/install.yaml': '# <script>alert(1)</script>\n- type: <img>',
    't/js/install.yaml': recipe({ type: 'git', url: 'javascript:alert(1)', version: '"><img>' }),
    't/private/install.yaml': recipe(
      { type: 'git', url: 'https://me:hunter2@example.org/a.git' },
      { type: 'pip', name: 'git+https://hunter2@example.org/b.git' },
      { type: 'dpkg', name: 'a.deb' },
      { type: 'dpkg', name: '~/b.deb' },
    ),
    't/link/': '',
    outside: '# hunter2',
  });
  await w.ok(
    'ln -s ~/outside t/link/install.yaml; cd t; tue targets site -o ../out --title "<img>"',
  );
  const all = await w.ok('cat out/index.html out/targets/*');
  expect(all).not.toMatch(/<img|<script>|href="javascript/);
  expect(all).toContain('&#60;script&#62;alert(1)');
  expect(all).toContain('https://***@example.org/a.git');
  for (const text of ['hunter2', w.root])
    expect(all + w.read('out/index.json')).not.toContain(text);
});

it('replaces an earlier site, keeps what was added to it, and refuses any other folder', async () => {
  const w = await world({ empty: true });
  w.write({
    't/old/install.yaml': named('system cmake'),
    'out/index.json': w.read(`${PROJECT}/test/fixtures/site-index-1.json`),
    'out/targets/old.html': '',
    'out/CNAME': 'mine',
    'work/index.html': 'mine',
    'other/index.json': '{}',
  });
  await w.ok(
    'tue targets site t -o t/site --platform noble; tue targets site t -o t/site --platform noble',
  );
  expect(indexOf(w, 't/site')).toEqual(indexOf(w));
  await w.ok(
    'rm -r t/site; mv t/old t/new; tue targets site t -o out; tue targets site t -o dry --dry-run',
  );
  expect([w.list('out/targets'), w.read('out/CNAME'), w.has('dry')]).toEqual([
    ['new.html'],
    'mine',
    false,
  ]);
  for (const output of ['work', 'work/index.html', 'other', 't'])
    expect(await w.fails(`tue targets site t -o ${output}`)).toContain('not an earlier site');
  expect(w.read('work/index.html')).toBe('mine');
  expect(await w.fails('tue targets site work -o new')).toContain('holds no targets');
  await w.fails('tue targets site t -o new --platform a/b/c', 2);
});
