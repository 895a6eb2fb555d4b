import { expect, it } from 'vitest';
import { slow } from '../../support/cases.js';
import { named, recipe, rosGit } from '../../support/recipes.js';
import { quickPackage, typed } from '../../support/workspace.js';
import { world } from '../../support/world.js';
import { checkOut, ctest, FINGERPRINT, under } from './checkout.js';

const SPEED = 'install(FILES speed DESTINATION share/base)';

const WITH_COLCON = {
  ...under('drivers', { ...quickPackage('base', [], SPEED), 'base/speed': 'slow' }),
  ...quickPackage('arm', ['base'], ctest('stays_slow', 'grep slow ${base_DIR}/speed')),
  ...quickPackage('apart', [], ctest('apart', 'true')),
};

it("with real colcon, fails a commit that breaks a dependant's test, and passes its fix", async () => {
  const w = await world({ distro: 'debian' });
  await checkOut(w, WITH_COLCON);
  await w.ok('cd robot; echo fast > drivers/base/speed; git commit -qam faster');
  const before = await w.ok(`${FINGERPRINT}; find dev .tue | sort`);

  const failed = await w.fails('cd robot; tue ci --base origin/main --junit ~/reports');
  expect(failed).toMatch(
    /arm: the test stays_slow failed\n\npackage +result +tests\narm +tests failed +1 failed\nbase +passed +no tests$/,
  );
  expect(w.list('reports')).toEqual(['TEST-arm.xml', 'TEST-base.xml']);
  const counted = await w.fails(
    'colcon --log-base /dev/null test-result --test-result-base reports',
  );
  expect(counted).toContain('Summary: 1 test, 0 errors, 1 failure');
  expect(await w.ok(`${FINGERPRINT}; find dev .tue | sort`)).toBe(before);

  const { results } = await w.json(
    'cd robot; echo slower > drivers/base/speed; tue ci --base main',
  );
  expect(results).toMatchObject([
    { name: 'arm', result: 'passed', tests: [{ name: 'stays_slow', verdict: 'passed' }] },
    { name: 'base', result: 'passed' },
  ]);
  expect([w.has('ran-stays_slow'), w.has('ran-apart')]).toEqual([true, false]);
});

it("installs from the checkout's manifests, tries a branch elsewhere, and spares the daily environment", async () => {
  const w = await world({ distro: 'debian' });
  const robot = await checkOut(w, { ...quickPackage('base'), ...quickPackage('arm') });
  // `kinematics` lies between two packages of the checkout, and must build against the checkout's.
  const kinematics = w.remote('kinematics', quickPackage('kinematics'));
  const needsNewBase = 'file(READ ${base_DIR}/new ignored)';
  kinematics.branch('next', quickPackage('kinematics', ['base'], needsNewBase));
  const maps = w.remote('maps');
  maps.branch('next', { README: 'next' });
  const targets = w.remote('targets', {
    'ros2/install.bash': 'tue-make --dry-run > ~/seen-by-script',
    'ros-base/install.yaml': rosGit(robot.url, { 'sub-dir': 'base' }) + named('target maps'),
    'ros-base/setup': 'export FROM_SETUP=yes',
    'ros-kinematics/install.yaml': rosGit(kinematics.url, { 'sub-dir': 'kinematics' }),
    'maps/install.yaml': recipe({ type: 'git', url: maps.url, path: '~/maps' }),
  });
  targets.branch('next', { 'checker/install.bash': 'touch ~/checker-installed' });
  await w.ok(`tue-env init-targets dev ${targets.url}; tue-get install ros-kinematics ros-base
    tue-env config dev set TUE_ENV_REPOS_DIR ~/dev/repos; tue-env config dev set FROM_SETTINGS yes`);

  const check =
    'test $FROM_SETUP$FROM_SETTINGS = yesyes && git -C ${CMAKE_SOURCE_DIR} describe --tags';
  w.write(
    under('robot', {
      ...quickPackage('base', [], 'install(FILES new DESTINATION share/base)'),
      'base/new': '',
      ...quickPackage('arm', ['kinematics'], ctest('sees_all', check)),
      'arm/package.xml': typed('cmake', 'arm', 'kinematics', '<test_depend>checker</test_depend>'),
    }),
  );
  const daily = 'git -C robot tag -f v1; tue-get list-installed -a; cat maps/README; tue ws status';
  const before = await w.ok(daily);
  const unknown = await w.fails('cd robot; tue ci arm');
  expect(unknown).toContain(`${w.home}/robot/arm/package.xml:9:3: the dependency 'checker'`);

  expect(await w.says('cd robot; tue ci arm --try-branch next')).toMatch(
    /\narm +passed +1 passed$/,
  );
  expect(w.has('checker-installed')).toBe(true);
  expect(w.read('seen-by-script')).toContain('/.cache/tue/ci/robot-');
  expect(await w.ok(daily)).toBe(before);
  expect(await w.ok('tue-env list')).toBe('dev');
});

slow(
  'on GitHub, groups the log, annotates errors and failed tests, and writes the summary',
  async () => {
    const w = await world({ empty: true });
    w.write({ 'recipes/unused/install.yaml': '' });
    const compile = 'enable_language(C)\nadd_executable(motor src/motor.c)';
    await checkOut(w, {
      ...under('a,b', {
        ...quickPackage('motor', [], compile),
        'motor/src/motor.c': 'int x;\nint y = z;\n',
      }),
      ...quickPackage('wheel', ['motor']),
      ...quickPackage('lamp', [], ctest('glows', "echo '</pre> | 100%' && false")),
    });
    const job = { GITHUB_ACTIONS: 'true', GITHUB_STEP_SUMMARY: `${w.home}/summary.md` };
    const { status, stdout } = await w.sh(
      'cd robot; tue ci --targets-url ~/recipes --ros-distro debian --junit ~/reports',
      job,
    );
    expect(status, stdout).toBe(1);
    expect(stdout.match(/^::(end)?group::.*/gm)).toEqual(
      ['Installing the dependencies', 'Building lamp', 'Building motor', 'Testing lamp'].flatMap(
        (title) => [`::group::${title}`, '::endgroup::'],
      ),
    );
    expect(stdout.match(/^::error.*/gm)).toEqual([
      '::error file=lamp/package.xml,title=A test of lamp failed::glows failed%0A</pre> | 100%25',
      expect.stringMatching(
        /^::error file=a%2Cb\/motor\/src\/motor.c,line=2,col=9,title=motor failed to build::.*z.* undeclared/,
      ),
    ]);
    expect(stdout).toMatch(/\nmotor +build failed\nwheel +not built +needs motor$/);
    expect(w.read('summary.md')).toContain('| lamp | ❌ tests failed | 1 failed |');
    expect(w.read('summary.md')).toContain('<pre>&#60;/pre&#62; &#124; 100%</pre>');
    expect(w.read('summary.md')).toMatch(/^- a,b\/motor\/src\/motor.c:2: .* undeclared/m);
    expect(w.read('reports/TEST-motor.xml')).toContain('failures="1"');
    expect(w.has('.tue')).toBe(false);
  },
);
