import { expect, it } from 'vitest';
import { addSources, quickPackage } from '../../support/workspace.js';
import { PROJECT, world } from '../../support/world.js';

/** Twenty packages in two chains, p0 <- p1 <- ... <- p9 and p10 <- ... <- p19, of which p7 is changed. */
async function twenty() {
  const w = await world({ distro: 'debian' });
  for (let n = 0; n < 20; n++)
    addSources(w, quickPackage(`p${n}`, n % 10 === 0 ? [] : [`p${n - 1}`]));
  await w.ok(
    'cd dev/system/src; git init -qb main; git add .; git commit -qm all; git checkout -qb work; echo "# new" >> p7/CMakeLists.txt',
  );
  return w;
}

it('builds just a changed package and its dependants on an underlay, and cleans what a new set outdates', async () => {
  const w = await twenty();
  w.write({ 'binaries/setup.bash': 'export CMAKE_PREFIX_PATH=~/binaries' });
  for (let n = 0; n < 20; n++) w.write({ [`binaries/share/p${n}/p${n}-config.cmake`]: '' });
  const said = await w.ok('tue env underlay add binaries; tue ws overlay --base main --downstream');
  expect(said).toMatch(
    /p7 +it differs from main in CMakeLists.txt\n +p8 +it depends on p7\n +p9 +it depends on p8/,
  );
  const built = () => w.list('dev/system/build').filter((name) => /^p/.test(name));
  expect(built()).toEqual(['p7', 'p8', 'p9']);
  expect(w.read('dev/system/build/p7/CMakeCache.txt')).toContain(`p6_DIR:PATH=${w.home}/binaries`);

  expect((await w.json('tue ws overlay --base main --no-build')).cleaned).toEqual(['p8', 'p9']);
  expect([
    built(),
    w.has('dev/system/install/share/p8'),
    w.has('dev/system/install/share/p7'),
  ]).toEqual([['p7'], false, true]);
  expect(await w.fails('tue-make p8')).toMatch(/'p8' is not in the overlay[^]*--add p8.*--off/);
  expect(await w.fails('tue-make-test p7 p9')).toContain("'p9' is not in");
  expect((await w.json('tue ws overlay --off')).cleaned).toEqual(['p7']);
  expect(await w.ok('tue-make --dry-run')).toMatch(/--base-paths \S+src /);
});

it('chooses by upstream, filters, additions and missing dependencies', async () => {
  const w = await twenty();
  const chosen = async (flags) =>
    (await w.json(`tue ws overlay --base main --dry-run ${flags}`)).packages
      .map(({ name }) => name.slice(1))
      .join(' ');
  const cases = [
    "--upstream --exclude 'p[0-4]'",
    '--downstream --include p9 --add p10',
    '--exclude p7 --add p12 --missing',
  ];
  expect(await Promise.all(cases.map(chosen))).toEqual(['7 6 5', '9 10', '12 11 10']);
  expect(await w.says('tue ws overlay --base main -n')).toContain(
    'no underlay or binary provides p6',
  );
  expect(await w.fails('tue ws overlay --base main --exclude p7; tue-make p7')).toContain(
    'is not in the overlay',
  );
  expect(await w.fails('tue ws overlay --base nope')).toContain("has a branch 'nope'");
  expect(
    await w.ok(
      `cp '${PROJECT}/test/fixtures/overlay-1.json' dev/.env/overlay.json; tue ws overlay`,
    ),
  ).toMatch(/p1 +you added it/);
});

it("ide merges the compile commands, and never overwrites a file of the user's", async () => {
  const w = await world();
  expect(await w.fails('tue make ide')).toContain("Run 'tue-make' first");
  const database = (name) =>
    JSON.stringify([
      { directory: '/b', file: `/src/${name}.cpp`, command: `c++ -I/inc/${name} -c ${name}.cpp` },
    ]);
  w.write({ 'dev/system/build/a/compile_commands.json': database('a'), 'dev/.clangd': 'mine' });
  await w.ok('tue make ide');
  w.write({ 'dev/system/build/b/compile_commands.json': database('b'), 'dev/dev.files': 'edited' });
  await w.ok('tue make ide');
  expect(JSON.parse(w.read('dev/system/build/compile_commands.json'))).toHaveLength(2);
  expect(['.clangd', 'dev.files', 'dev.includes'].map((file) => w.read(`dev/${file}`))).toEqual([
    'mine',
    'edited',
    '/inc/a\n/inc/b\n',
  ]);
  expect(w.read('dev/.clangd.tue')).toContain(`${w.dir}/system/build`);
  expect(
    JSON.parse(w.read('dev/dev.code-workspace')).settings['C_Cpp.default.compileCommands'],
  ).toBe(`${w.dir}/system/build/compile_commands.json`);
});
