import { expect, it } from 'vitest';
import { parseProject } from '../../../src/schema/project.js';
import { tinyWorld } from '../../support/isolated.js';
import { world } from '../../support/world.js';

const ISOLATED = 'isolated: true\nos: trixie\ninstall:\n';
const SYNC = 'tue sync --mirror file:/nowhere';

it.for([
  ['isolated: maybe\ninstall:', /true or false/, 1],
  ['isolated: true\nos: 24.04\ninstall:', /codename/, 2],
  ['install:\nos: noble', /this project is not isolated/, 2],
] as const)('points at the line of %j', ([text, message, line]) => {
  const origin = expect.objectContaining({ line }) as unknown;
  expect(() => parseProject(text, '/p/tue.yaml')).toThrow(message);
  expect(() => parseProject(text, '/p/tue.yaml')).toThrow(
    expect.objectContaining({ context: expect.objectContaining({ origin }) as unknown }),
  );
});

it('makes a root only in a real sync, replaces it after a move, and purges it', async (context) => {
  const { w, ok, fails } = await tinyWorld(context);
  await ok(`mkdir arm; printf '${ISOLATED}' > arm/tue.yaml`);
  const plan = await ok(`cd arm; ${SYNC} --dry-run --json`);
  expect(plan).toContain('"os": "trixie"');
  expect(await fails(`cd arm; ${SYNC} --locked`)).toContain('tue.lock does not exist');
  expect(w.list('arm')).toEqual(['tue.yaml']);

  // A tiny root has no dpkg, so a sync ends right after it has entered the root.
  expect(await fails(`cd arm; ${SYNC}`)).toContain('dpkg');
  // Each of the two syncs has one log.
  expect(w.list('.cache/tue/logs')).toHaveLength(2);
  expect(await ok('cd arm; tue run grep CODENAME /etc/os-release')).toContain('trixie');

  await w.ok('touch arm/.tue/.env/rootfs/planted; mv arm moved');
  expect(await fails(`cd moved; ${SYNC}`)).toContain('was not made in this folder');
  expect(w.list('moved/.tue/.env/rootfs')).not.toContain('planted');

  await ok('echo install: > moved/tue.yaml');
  expect(await fails('cd moved; tue sync')).toMatch(/asks for this machine's own system/);
  await ok('cd moved; tue env remove --purge');
  expect(w.list('moved')).toEqual(['tue.yaml']);
});

it('changes nothing on the machine once a project has become isolated', async () => {
  const w = await world({ empty: true });
  w.write({ 'arm/tue.yaml': ISOLATED });
  await w.ok(`cd arm; mkdir -p .tue/.env ~/.tue/user/projects; pwd > .tue/.env/project
    pwd > ~/.tue/user/projects/$(printf %s "$PWD" | sha256sum | cut -c -32)`);
  expect(await w.fails('cd arm; tue env init-venv')).toContain('the project is isolated');
  expect(w.has('arm/.tue/.env/venv')).toBe(false);
});
