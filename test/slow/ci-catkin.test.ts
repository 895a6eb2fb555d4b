import { expect, it } from 'vitest';
import { checkOut, ctest } from '../features/ci/checkout.js';
import { manifest, named } from '../support/recipes.js';
import { quickPackage } from '../support/workspace.js';
import { world } from '../support/world.js';

function catkinPackage(name: string, dependencies: string[], body: string) {
  const head = `cmake_minimum_required(VERSION 3.10)\nproject(${name} C)`;
  return {
    [`${name}/package.xml`]: manifest(
      name,
      '<buildtool_depend>catkin</buildtool_depend>',
      ...dependencies,
    ),
    [`${name}/CMakeLists.txt`]: `${head}\nfind_package(catkin REQUIRED ${dependencies.join(' ')})\ncatkin_package()\n${body}\n`,
  };
}

it("with real catkin tools, fails a commit that breaks a dependant's test, and passes its fix", async () => {
  const w = await world({ distro: 'noetic' });
  w.targets({ catkin: named('system catkin') });
  const report = '${CATKIN_TEST_RESULTS_DIR}/arm/speed.xml';
  const pytest = `/usr/bin/python3 -m pytest --junit-xml=${report} \${CMAKE_SOURCE_DIR}/test_speed.py`;
  await checkOut(w, {
    ...catkinPackage('base', [], 'configure_file(speed ${CATKIN_DEVEL_PREFIX}/share/base/speed)'),
    'base/speed': 'slow',
    ...catkinPackage(
      'arm',
      ['base'],
      `if(CATKIN_ENABLE_TESTING)\ncatkin_run_tests_target(custom speed speed.xml COMMAND "env SPEED=\${base_DIR}/../speed ${pytest}")\nendif()`,
    ),
    'arm/test_speed.py':
      'import os\ndef test_stays_slow():\n    assert "slow" in open(os.environ["SPEED"]).read()\n',
    ...quickPackage('plain', [], ctest('plain_check', 'grep -q slow ${CMAKE_SOURCE_DIR}/speed')),
    'plain/speed': 'slow',
    ...quickPackage('apart', [], ctest('apart', 'true')),
  });
  await w.ok('cd robot; echo fast | tee base/speed > plain/speed; git commit -qam faster');
  const failed = await w.fails('cd robot; tue ci --base origin/main');
  expect(failed).toMatch(
    /arm: the test .*test_stays_slow failed\nplain: the test plain_check failed/,
  );

  await w.ok('cd robot; echo slower > base/speed; echo -n slow > plain/speed; git commit -qam fix');
  expect(await w.says('cd robot; tue ci --base origin/main')).toMatch(
    /\narm +passed +1 passed\nbase +passed +no tests$/,
  );
  expect([w.has('ran-apart'), await w.ok('git -C robot status --short --ignored')]).toEqual([
    false,
    '',
  ]);
});
