import { expect, it } from 'vitest';
import { manifest, named, rosGit } from '../../support/recipes.js';
import { world } from '../../support/world.js';

async function installed() {
  const w = await world();
  const repo = w.remote('arm', { 'package.xml': manifest('arm', 'leaf') });
  w.targets({
    top: named('target ros-arm', 'target mid'),
    mid: named('target leaf'),
    leaf: named('system bash'),
    'ros-arm': rosGit(repo.url),
    spare: named('pip Some_Lib'),
  });
  await w.ok('tue-get install top');
  return { w, repo };
}

it('dep prints trees and paths as the original does', async () => {
  const { w, repo } = await installed();
  expect(await w.ok('tue-get dep top')).toBe('top\n--mid\n----leaf\n--ros-arm\n----leaf\n----ros2');
  expect(await w.ok('tue-get dep top --level=1')).toBe('top\n--mid\n--ros-arm');
  expect(await w.ok('tue-get dep top --plain')).toBe('top\nmid\nleaf\nros-arm\nros2');
  expect(await w.ok('tue-get dep top leaf')).toBe(
    'top\n--mid\n----leaf\n\ntop\n--ros-arm\n----leaf',
  );
  expect(await w.ok('tue-get dep --all --ros-only --verbose')).toBe(
    `ros-arm 1.2.3 ${repo.head().slice(0, 7)}`,
  );
  expect((await w.json('tue-get dep mid')).targets).toEqual({
    mid: { dependsOn: ['leaf'] },
    leaf: { dependsOn: [] },
  });
  expect(await w.fails('tue-get dep tpo')).toContain("Did you mean 'top'");
});

it('dep stays short where diamonds would make the tree endless', async () => {
  const w = await world();
  for (let n = 0; n < 80; n++)
    w.write({ [`dev/.env/dependencies/t${n}`]: n < 78 ? `t${n + 1}\nt${n + 2}\n` : '' });
  expect((await w.ok('tue-get dep t0')).split('\n').length).toBeLessThan(200);
  expect(await w.says('tue-get dep t0 t79 > /dev/null')).toContain('these are the first');
});

it('why explains targets, packages and repositories, also without our own state', async () => {
  const { w } = await installed();
  expect(await w.ok('tue-get why leaf')).toBe(
    'leaf (target): it is needed by mid, ros-arm\n  top -> mid -> leaf',
  );
  expect(await w.ok('tue-get why arm')).toMatch(
    /remotes\/arm \(checkout\) is asked for by ros-arm/,
  );
  const reason =
    /^bash \(system\) is asked for by leaf \(.*leaf\/install.yaml:2\)\n {2}top -> mid -> leaf$/;
  expect(await w.ok('tue-get why bash')).toMatch(reason);
  expect(await w.ok('rm dev/.env/state.json; tue-get why bash')).toMatch(reason);
  expect(await w.fails('tue-get why spare')).toContain('no installed target');
});

it('search looks at names and recipes, and show prints the files', async () => {
  const { w } = await installed();
  expect(await w.ok('tue-get search leaf')).toMatch(
    /^leaf +installed\nmid +installed +name: leaf$/,
  );
  expect(await w.json('tue-get search some-lib')).toEqual([
    { name: 'spare', installed: false, line: 'name: Some_Lib' },
  ]);
  await w.fails('tue-get search nothing-like-it');
  w.targets({ 'mid/data': Buffer.of(1, 2, 0, 0), 'mid/setup': 'export A=1\n' });
  expect(await w.ok('tue-get show mid')).toMatch(
    /^# mid\/install.yaml\n- type: target[^]*# mid\/setup\nexport A=1\n\n# mid\/data\n\(not text\)/,
  );
});
