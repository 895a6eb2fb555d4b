import { expect, it } from 'vitest';
import { debianWorld } from '../support/isolated.js';

it("syncs an isolated project, and a second one from its pack, without the machine's apt", async (context) => {
  const { w, ok } = await debianWorld(context);
  const status = 'sha256sum /var/lib/dpkg/status';
  const before = await w.ok(status);
  await w.ok('install --directory --owner robot /opt/packs');
  await ok(`mkdir arm; cd arm; tue init --isolated --os trixie
    printf '  - type: system\\n    name: sl\\n' >> tue.yaml`);
  expect(JSON.parse(await ok('cd arm; tue sync --json'))).toMatchObject({ errors: [] });
  expect(w.read('arm/tue.lock')).toContain('"trixie/');
  expect(w.list('.cache/tue/logs')).toHaveLength(1);

  await ok(`cd arm; tue get pack --output /opt/packs/arm.tar; test -s /opt/packs/arm.tar
    mkdir ../robot; cp tue.yaml ../robot; cd ../robot; tue sync --offline /opt/packs/arm.tar`);
  expect(await ok('cd robot; tue run ls /usr/games')).toContain('sl');
  await ok('cd robot; tue env remove --purge; cd; rm -r robot');
  expect(await w.ok(status)).toBe(before);
});
