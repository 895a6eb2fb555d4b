import { expect, it } from 'vitest';
import { tinyWorld } from '../../support/isolated.js';
import { named } from '../../support/recipes.js';
import { hasThrowawayRoot, world } from '../../support/world.js';

it("shares the machine's folders that the user names, and refuses those that it cannot", async (context) => {
  const { w, ok, fails, flags } = await tinyWorld(context);
  await w.ok(`mkdir -p /opt/team/{targets/arm,data}; touch /opt/team/targets/arm/install.yaml
    echo seen > /opt/team/data/file`);
  await ok(`tue-env init box ~/box ${flags} --targets-url=/opt/team/targets
    echo 'export TUE_ENV_SHARE="/opt/team/data"' >> box/.env/setup/user_setup.bash`);
  const look = 'ls box/.env/targets/; cat /opt/team/data/file; echo $PYTHONUSERBASE';
  expect(await ok(`tue run sh -c '${look}'`)).toBe(`arm\nseen\n${w.home}/box/.env/python-user`);
  const refusal = await fails('tue-get lock --output /opt/tue.lock');
  expect(refusal).toContain('cannot reach /opt/tue.lock, because it has a /opt of its own');
  expect(await fails('cd /etc; tue-get lock --output tue.lock')).toContain('a /etc of its own');
  expect(await fails('tue run tue bootstrap')).toContain('does not work from inside');
});

const DRIVER = `set -e
echo rule | sudo tee /etc/udev/rules.d/99-arm.rules
sudo -E udevadm trigger
systemctl is-active --quiet arm || sudo /bin/systemctl enable --now arm
snap install arm-tools || echo no snap > ~/result`;

it('says what belongs on the host, with the throwaway root as a stand-in for a root of its own', async (context) => {
  context.skip(!hasThrowawayRoot, 'a throwaway root needs root');
  const w = await world({ empty: true });
  w.program('sudo', 'exec "$@"');
  w.write({
    'targets/driver/install.bash': DRIVER,
    'targets/editor/install.yaml': named('snap code'),
    'targets/editor/install.bash': 'touch ~/ran',
  });
  await w.ok(`tue-env init box ~/box --targets-url=$HOME/targets --create-virtualenv=false
    echo '{ "version": 1, "os": "trixie" }' > box/.env/system.json
    ln -s / box/.env/rootfs; touch /etc/tue-root`);
  const said = await w.says('tue-get install driver');
  expect(said).toMatch(/99-arm.rules has no effect: udev rules .* \(driver\/install.bash:2\)/);
  expect(said).toMatch(/skipped 'udevadm trigger': .* \(driver\/install.bash:3\)/);
  expect(said).toMatch(/skipped 'systemctl enable --now arm': .* \(driver\/install.bash:4\)/);
  expect([said.includes('is-active'), w.read('result')]).toEqual([false, 'no snap\n']);

  expect(await w.fails('tue-get install editor')).toMatch(
    /editor\/install.yaml:\d+:\d+: the snap 'code' cannot be installed in an isolated environment/,
  );
  expect(w.has('ran')).toBe(false);
});
