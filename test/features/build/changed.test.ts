import { expect, it } from 'vitest';
import { slow } from '../../support/cases.js';
import { manifest } from '../../support/recipes.js';
import { hooked } from '../../support/shells.js';
import { addSources, quickPackage, typed } from '../../support/workspace.js';
import { hasThrowawayRoot, PROJECT, world, type World } from '../../support/world.js';

const SRC = 'dev/system/src';

function reasonsIn(output: string) {
  const rows = [...output.matchAll(/^(?:# )? {2}(\w+) {2,}(.+)$/gm)];
  return Object.fromEntries(rows.map(([, name, reason]) => [name, reason]));
}

/** What a dry run would build after a script. */
async function due(w: World, script = ':', args = '') {
  return reasonsIn(await w.ok(`${script}\ntue-make --changed --dry-run ${args}`));
}

async function build(w: World, script = ':', args = '') {
  return reasonsIn(await w.ok(`${script}\ntue-make --changed ${args}`));
}

/** `top` depends on `base`. The two lie in one clone, and the workspace links to them. */
async function workspace(distro = 'jazzy', topBody = '') {
  const w = await world({ distro });
  const files = { ...quickPackage('base'), ...quickPackage('top', ['base'], topBody) };
  w.write(Object.fromEntries(Object.entries(files).map(([name, text]) => [`clone/${name}`, text])));
  addSources(w, quickPackage('other'));
  await w.ok(`cd clone; echo 1 > base/data; git init -q; git add .; git commit -qm first
    ln -s ~/clone/base ~/clone/top ~/${SRC}`);
  return w;
}

it('builds only what has changed, and its dependants, and says why', async () => {
  const w = await workspace();
  expect(Object.keys(await build(w))).toEqual(['base', 'other', 'top']);
  expect(await w.ok('TERM=other tue-make --changed -j1')).toBe('Nothing has changed in 3 packages');

  const sameSizeAndTime = 'cd clone/base; cp -p data ~/was; echo 2 > data; touch -r ~/was data';
  const output = await w.ok(`${sameSizeAndTime}; TUE_ENV_MAKE_CHANGED=true tue-make`);
  expect(reasonsIn(output)).toEqual({ base: 'data changed', top: 'it depends on base' });
  expect(output).toMatch(/Finished <<< base[^]*Finished <<< top/);
  expect(output).not.toContain('other');
  expect(await w.ok('TUE_ENV_MAKE_CHANGED=true tue-make --no-changed --dry-run')).toMatch(/^env /);

  expect(await due(w, ':', 'other --cmake-args -DA=1')).toEqual({
    other: 'the list of arguments changed',
  });
  expect(await due(w, 'export CXXFLAGS=-O1', 'top')).toEqual({
    top: 'the variable CXXFLAGS changed',
  });
  expect(await due(w, 'rm dev/system/install/share/other/other-config.cmake')).toEqual({
    other: 'its installed files were changed or removed',
  });
  expect(await due(w, 'touch clone/base/COLCON_IGNORE', 'top')).toEqual({
    top: 'its dependency base has left the workspace',
  });
});

it('reads a record of version 1, and builds everything after a damaged one', async () => {
  const w = await workspace();
  const record = 'dev/system/build/.tue-built.json';
  const restore = `mkdir -p dev/system/build/other; cp '${PROJECT}/test/fixtures/built-1.json' ${record}`;
  expect(await due(w, restore, 'other')).toEqual({
    other: "the build tool's configuration changed",
  });
  expect(await due(w, `echo '{' > ${record}`, 'other')).toEqual({
    other: 'no successful build of it is on record',
  });
});

slow('notices every kind of change around the packages', { timeout: 600_000 }, async () => {
  const w = await workspace();
  w.write({
    'under/setup.bash': '',
    'under/include/a.h': '',
    'toolchain.cmake': `include(${w.home}/included.cmake)`,
    'included.cmake': '',
    'outside/file': '',
  });
  await w.ok(
    'tue env underlay add under; ln -s ~/outside clone/base/link; ln -s . clone/base/loop',
  );
  const args = `--cmake-args -DCMAKE_TOOLCHAIN_FILE=${w.home}/toolchain.cmake`;
  await build(w, ':', args);
  const changes = [
    ['chmod +x clone/base/data', 'data changed'],
    ['mv clone/base/data clone/base/moved', 'moved changed'],
    ['rm clone/base/moved', 'added, moved or removed'],
    ['echo 1 > outside/file', 'outside/file changed'],
    ['echo 1 > clone/flags.cmake', '../flags.cmake changed'],
    ['git -C clone checkout -qb side', 'another branch'],
    ['rm -r dev/system/build/base', 'no build folder'],
    ['rm -r dev/system/install', 'installed files'],
    ['tue make clean base', 'no build folder'],
    [`tue-make base ${args}`, 'another command'],
    ['echo 1 > under/include/a.h', 'the underlay'],
    ['echo >> toolchain.cmake', 'toolchain.cmake changed'],
    ['echo >> included.cmake', 'a file that CMake read'],
    ['ln -s /bin/true $WORLD/bin/c++', 'the program c++'],
    ['mkdir -p .local/lib/python3.11/site-packages/a-1.dist-info', 'Python packages'],
    ['mkdir .colcon; echo {} > .colcon/defaults.yaml', 'configuration'],
    ['echo {} > dev/system/colcon.meta', 'configuration'],
    ...(hasThrowawayRoot ? [['echo >> /var/lib/dpkg/status', 'system packages']] : []),
  ];
  for (const [script, reason] of changes) {
    const reasons = await build(w, script, args);
    expect(reasons.base, script).toContain(reason);
    expect(reasons.top, script).toBeDefined();
    expect(await due(w, ':', args), script).toEqual({});
  }
  const harmless = 'git -C clone pack-refs --all; mkdir clone/base/__pycache__';
  expect(await due(w, harmless, args)).toEqual({});
  expect((await due(w, ':', `--profile debug ${args}`)).base).toBe('it has no build folder');
});

slow('keeps what a failed build has finished, and nothing of a killed one', async () => {
  const step = 'add_custom_target(step ALL sh $ENV{HOME}/step)';
  const w = await workspace('jazzy', step);
  await w.fails('echo false > step; tue-make --changed --up-to top');
  expect(Object.keys(await build(w, 'echo > step', '--up-to top'))).toEqual(['top']);

  await build(w, 'touch clone/top/new; echo "echo 1 >> ~/clone/top/new" > step', 'top');
  expect(await build(w, 'echo > step', 'top')).toEqual({
    top: 'new changed during or after its last build',
  });
  for (const signal of ['SIGINT', 'SIGKILL']) {
    await w.ok('touch clone/top/new; rm -f started; echo "touch ~/started; sleep 3" > step');
    const running = w.start('exec tue-make --changed top');
    await expect.poll(() => w.has('started'), { timeout: 30_000 }).toBe(true);
    process.kill(-running.pid!, signal);
    await running;
    expect(await due(w, ':', 'top')).toEqual({ top: 'no successful build of it is on record' });
  }
});

slow('remembers that a dependant is due when a choice has left it out', async () => {
  const w = await workspace();
  await build(w);
  const edit = 'touch clone/base/data';
  expect(await build(w, edit, '--packages-skip top')).toEqual({ base: 'data changed' });
  expect(await build(w)).toEqual({ top: 'a dependency has changed since its last build' });
  expect(Object.keys(await build(w, edit, 'top'))).toEqual(['top']);
  expect(await due(w, ':', 'top')).toEqual({});
  expect(Object.keys(await build(w))).toEqual(['base', 'top']);
  expect(await w.says('tue-make --changed --dry-run --cmake-clean-first')).toMatch(
    /leaves out no package, because the arguments have --cmake-clean-first/,
  );
  await w.fails('tue-make --changed --no-changed', 2);
  await w.fails('tue-make --changed --nonsense', 2);
});

slow('counts loose files in an archive, and in a clone that has no package', async () => {
  const w = await workspace();
  await build(w, `mv clone/.git clone/.tue-archive; git init -q ${SRC}/library`);
  expect(await due(w, `touch clone/a.h ${SRC}/library/b.h`)).toEqual({
    base: '../a.h changed',
    other: '../library/b.h changed',
    top: '../a.h changed',
  });
});

slow('finds nothing to do after the shell has loaded the new build', async () => {
  const w = await workspace();
  w.targets({
    'ros2/setup':
      '[ ! -f $TUE_ENV_WS_DIR/install/setup.bash ] || source $TUE_ENV_WS_DIR/install/setup.bash',
  });
  await w.ok('tue-get install ros2');
  const twice = 'tue-make --changed >&2; cd /; tue-make --changed';
  expect(await w.ok(hooked('bash', twice))).toMatch(/^Nothing has changed/);
  expect(await due(w)).toEqual({});
});

slow('asks colcon about packages without a manifest', async () => {
  const w = await workspace();
  addSources(w, { ...quickPackage('plain', ['base']), ...quickPackage('other', ['plain']) });
  expect(Object.keys(await build(w, `rm ${SRC}/plain/package.xml`))).toContain('plain');
  expect(await build(w, 'touch clone/base/new')).toEqual({
    base: 'new changed',
    top: 'it depends on base',
    plain: 'it depends on base',
    other: 'it depends on plain',
  });
  expect(await due(w)).toEqual({});
});

slow('comes to rest although builds write among the sources', async () => {
  const w = await world({ distro: 'debian' });
  const generate = 'add_custom_target(made ALL cp ${CMAKE_SOURCE_DIR}/in ${CMAKE_SOURCE_DIR}/out)';
  const shared = 'install(CODE "file(WRITE \\${CMAKE_INSTALL_PREFIX}/share/writer/unlisted x)")';
  addSources(w, {
    ...quickPackage('writer', [], generate),
    ...quickPackage('plugin', ['writer'], shared),
    'writer/in': '1',
    'my_py/package.xml': typed('ament_python', 'my_py'),
    'my_py/my_py/__init__.py': '',
    'my_py/setup.py': `import setuptools, my_py\nsetuptools.setup(name='my_py', packages=['my_py'], entry_points={'console_scripts': ['hi = os:getcwd']})\n`,
  });
  await build(w);
  expect(Object.keys(await build(w))).toEqual(['writer', 'plugin']);
  expect(await due(w)).toEqual({});
  expect(await due(w, `echo 2 > ${SRC}/writer/out`)).toHaveProperty('writer');
  expect(await due(w, 'rm dev/system/install/bin/hi')).toHaveProperty('my_py');
});

slow("follows catkin's configuration, lists and metapackages", { timeout: 600_000 }, async () => {
  const w = await workspace('noetic');
  const tool = '<buildtool_depend>catkin</buildtool_depend>';
  const start = (name: string) =>
    `cmake_minimum_required(VERSION 3.10)\nproject(${name})\nfind_package(catkin REQUIRED)\n`;
  const members = '<exec_depend>base</exec_depend><exec_depend>other</exec_depend>';
  addSources(w, {
    'one/package.xml': manifest('one', tool),
    'one/CMakeLists.txt': `${start('one')}catkin_package()\n`,
    'all/package.xml': manifest('all', tool, members, '<export><metapackage/></export>'),
    'all/CMakeLists.txt': `${start('all')}catkin_metapackage()\n`,
  });
  expect(await build(w)).toHaveProperty('one');
  expect(await due(w)).toEqual({});
  expect(await build(w, 'touch clone/base/data', 'top --no-status')).toEqual({
    base: 'data changed',
    top: 'it depends on base',
  });
  expect(await due(w)).toEqual({});
  expect(await build(w, `touch ${SRC}/all/new`)).toMatchObject({
    other: 'catkin builds it with all',
    top: 'it depends on base',
  });
  expect(await due(w)).toEqual({});
  expect(await build(w, 'tue-make one')).toEqual({ one: 'another command has built it since' });
  expect(await build(w, 'rm -r dev/system/devel')).toHaveProperty('one');
  expect(await due(w)).toEqual({});

  expect(await w.says('tue-make --changed --dry-run --catkin-make-args run_tests')).toContain(
    'leaves out no package',
  );

  const skipping = await due(w, 'cd dev/system; catkin config --skiplist top all > /dev/null');
  expect(Object.keys(skipping)).toEqual(['base', 'one', 'other']);
  expect(skipping.one).toBe("the build tool's configuration changed");
  await build(w, ':', '--profile debug other');
  expect(await due(w, ':', '--profile debug other')).toEqual({});
  await w.fails(`echo 'wrong(' >> ${SRC}/other/CMakeLists.txt; tue-make --changed other`);
  expect(await due(w, ':', 'other')).toHaveProperty('other');
});
