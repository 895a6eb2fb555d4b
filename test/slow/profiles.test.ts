import { expect, it } from 'vitest';
import { cPackage, OVERFLOW } from '../support/c-package.js';
import { manifest } from '../support/recipes.js';
import { addSources } from '../support/workspace.js';
import { world } from '../support/world.js';

const CLEAN =
  '/** Doubles a number. */\nint twice(int n) { return 2 * n; }\nint main(void) { return twice(0); }\n';
const NULL_WRITE = 'int main(void) {\n  int *nowhere = 0;\n  *nowhere = 1;\n  return 0;\n}\n';
const RACE = `#include <pthread.h>
#include <unistd.h>
int shared;
void *count(void *unused) { shared++; return unused; }
int main(void) { pthread_t other; pthread_create(&other, 0, count, 0); usleep(200000); shared++; return pthread_join(other, 0); }\n`;

/** The package is linked into the workspace, as an installed one is, from a folder with an awkward name. */
async function withProgram(source) {
  const w = await world();
  w.write(
    Object.fromEntries(
      Object.entries(cPackage('tiny', source)).map(([name, text]) => [
        `dev/repos/c++ code/${name}`,
        text,
      ]),
    ),
  );
  await w.ok('mkdir -p dev/system/src; ln -s ~/"dev/repos/c++ code/tiny" dev/system/src/tiny');
  return w;
}

const reportIn = (said, name) => new RegExp(`The ${name} report: (.*)`).exec(said)[1];

it.each([
  ['debug', '-g'],
  ['release', '-O3'],
])('%s compiles with %s, and its program runs', async (profile, flag) => {
  const w = await withProgram(CLEAN);
  await w.ok(`tue-make --profile ${profile}; tue env run --build-profile ${profile} -- tiny`);
  expect(w.read(`dev/system/profiles/${profile}/build/tiny/compile_commands.json`)).toContain(
    ` ${flag} `,
  );
});

it.each([
  ['tsan', RACE, 'data race'],
  [
    'asan',
    'int main(int count, char **words) { int most = 2147483647; return most + count == 0; }\n',
    'signed integer overflow',
  ],
])('%s fails a faulty test', async (profile, source, finding) => {
  const w = await withProgram(source);
  expect(await w.fails(`tue-make-test --profile ${profile}`)).toContain(finding);
});

it('coverage counts the lines that the tests ran', async () => {
  const w = await withProgram(`${CLEAN}int unused(void) { return 1; }\n`);
  const said = await w.says('tue-make-test --profile coverage');
  expect(said).toContain('(2 out of 3)');
  expect(w.read(reportIn(said, 'coverage'))).toContain('main.c');
});

it.each([
  ['clang-tidy', 'clang-tidy', 'NullDereference'],
  ['scan-build', 'scan-build', 'tiny</a>: findings'],
  ['static-checks', 'cppcheck', 'nullPointer'],
])(
  '%s finds a null pointer, again when nothing is compiled, and passes once it is gone',
  async (profile, name, finding) => {
    const w = await withProgram(NULL_WRITE);
    expect(await w.fails(`tue-make --profile ${profile}`)).toContain(`${name} has findings`);
    expect(w.read(reportIn(await w.fails(`tue-make --profile ${profile}`), name))).toContain(
      finding,
    );
    addSources(w, { 'tiny/main.c': CLEAN });
    expect(w.read(reportIn(await w.ok(`tue-make --profile ${profile}`), name))).not.toContain(
      finding,
    );
  },
);

it('static-checks reads scripts and launch files too', async () => {
  const w = await withProgram(CLEAN);
  addSources(w, { 'tiny/go.sh': '#!/bin/sh\ncd /somewhere\n', 'tiny/go.launch': '<launch>' });
  expect(await w.fails('tue-make --profile static-checks')).toMatch(
    /shellcheck has findings[^]*xmllint has findings/,
  );
});

it('doxygen documents a function', async () => {
  const w = await withProgram(CLEAN);
  const index = reportIn(await w.ok('tue-make --profile doxygen'), 'doxygen');
  expect(w.read(index.replace('index.html', 'main_8c.html'))).toContain('Doubles a number');
});

it('valgrind finds an overflow in a test and in a program, and passes a sound test', async () => {
  const w = await withProgram(OVERFLOW);
  addSources(w, cPackage('sound', CLEAN));
  expect(await w.fails('tue-make-test tiny --run-profile valgrind')).toMatch(
    /Invalid write[^]*valgrind has findings/,
  );
  expect(await w.fails('tue env run --build-profile default --profile valgrind -- tiny')).toContain(
    'Invalid write',
  );
  await w.ok('tue-make sound; tue-make-test sound --run-profile valgrind');
});

it('core-dumps collects the core of a test', async ({ skip }) => {
  const w = await withProgram(NULL_WRITE);
  if (!w.read('/proc/sys/kernel/core_pattern').startsWith('core'))
    skip('the kernel does not write core files into the working folder');
  const said = await w.fails('ulimit -S -c 0; tue-make-test --run-profile core-dumps');
  expect(w.list(/The report of this run: (.*)/.exec(said)[1])).toEqual([
    expect.stringMatching(/^core/),
  ]);
});

it('asan fails a catkin test, and runs its program', async () => {
  const w = await world({ distro: 'noetic' });
  addSources(w, {
    'one/package.xml': manifest('one', '<buildtool_depend>catkin</buildtool_depend>'),
    'one/main.c': OVERFLOW,
    'one/CMakeLists.txt':
      'cmake_minimum_required(VERSION 3.10)\nproject(one)\nfind_package(catkin REQUIRED)\ncatkin_package()\nadd_executable(one main.c)\nif(CATKIN_ENABLE_TESTING)\ncatkin_run_tests_target(custom runs runs.xml COMMAND "${CATKIN_DEVEL_PREFIX}/lib/one/one")\nendif()\n',
  });
  expect(await w.fails('tue-make-test --profile asan')).toMatch(
    /heap-buffer-overflow[^]*sanitizer has findings/,
  );
  expect(
    await w.fails(
      `tue env run --build-profile asan -- sh -c '\${CMAKE_PREFIX_PATH%%:*}/lib/one/one'`,
    ),
  ).toContain('heap-buffer-overflow');
});
