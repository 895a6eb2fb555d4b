import { expect, it } from 'vitest';
import { slow } from '../../support/cases.js';
import { addSources, quickPackage } from '../../support/workspace.js';
import { world } from '../../support/world.js';

const MAKE = 'tue make --post-build-script "my script"';

slow('runs the script after a successful build, and again when nothing has changed', async () => {
  const w = await world();
  addSources(w, quickPackage('arm'));
  w.write({
    'my script':
      'test -e ~/ready\necho "$PWD ${TUE_ARCH-native}" $(ls "$TUE_INSTALL_DIR/share/arm") > ~/ran',
  });
  expect(await w.fails(`${MAKE} --changed`)).toContain('my script failed with status 1');
  expect(await w.ok(`touch ready; ${MAKE} --changed`)).toContain('Nothing has changed');
  expect(w.read('ran')).toMatch(/^\S+dev\/system native arm-config.cmake/);
});

it('checks the script first, and runs it only once a stand-in colcon has succeeded', async () => {
  const w = await world();
  w.program('colcon', 'test -e ~/builds');
  expect(await w.fails(MAKE)).toContain('there is no file "my script"');
  w.write({ 'my script': 'touch ~/ran; exit 3' });
  expect(await w.ok(`${MAKE} --dry-run`)).toContain(`post-build script: ${w.home}/my script`);
  expect(w.calls()).toEqual([]);
  expect(await w.fails(MAKE)).toContain('the build failed');
  expect(w.has('ran')).toBe(false);
  expect(await w.fails(`touch builds; ${MAKE}`)).toContain('failed with status 3');
});

slow('refuses a script that bash cannot read, and a command that builds nothing', async () => {
  const w = await world();
  w.write({ 'my script': 'echo (' });
  expect(await w.fails(MAKE)).toContain('syntax error');
  w.write({ 'my script': 'true\r\n' });
  expect(await w.fails(MAKE)).toContain('Windows line ends');
  expect(await w.fails(`${MAKE} --profile doxygen`, 2)).toContain('builds nothing');
  expect(await w.fails(`${MAKE} -n`, 2)).toContain('-n builds nothing');
});
