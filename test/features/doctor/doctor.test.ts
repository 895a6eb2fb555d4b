import { expect, it } from 'vitest';
import { quickVenv } from '../../support/packages.js';
import { addSources, quickPackage } from '../../support/workspace.js';
import { world } from '../../support/world.js';

it('finds nothing in a sound setup, and gives a fix for each thing that is broken', async () => {
  const w = await world();
  await quickVenv(w);
  expect(await w.ok('tue doctor')).toMatch(/warning hook: .*\n +Run 'tue bootstrap'/);
  expect(await w.ok('tue bootstrap >&2; tue doctor')).toMatch(
    /^(ok +\w+\n){6}ok +cache: .*rm -rf .*$/,
  );

  w.write({
    'old_ws/install/setup.bash': '',
    'old_ws/install/setup.sh': 'COLCON_CURRENT_PREFIX="/opt/ros/humble"',
  });
  await w.ok(`tue env underlay add old_ws; mkdir -p dev/system/src; ln -s /gone dev/system/src/a; ln -sf /gone dev/.env/venv/bin/python3
    echo 'source /opt/ros/humble/setup.bash' >> .bashrc; rm .tue/user/shell/hook.bash`);
  const { status, stdout } = await w.sh('tue doctor --json', {
    PYTHONPATH: '/opt/ros/noetic/lib',
    ROS_DISTRO: 'noetic',
  });
  const found = JSON.parse(stdout).checks.flatMap(({ name, findings }) =>
    findings.map(({ message, fix }) => `${name}: ${message}: ${fix}`),
  );
  expect(status).toBe(1);
  expect(found).toEqual(
    [
      /^hook.*missing.*bootstrap/,
      /^venv.*init-venv/,
      /^links.*\/gone.*update/,
      /bashrc:\d sources another/,
      /ROS_DISTRO is noetic/,
      /PYTHONPATH has folders of noetic/,
      /old_ws was built on humble/,
    ].map((one) => expect.stringMatching(one)),
  );
});

it('points at the line of broken settings, and names a missing tool', async () => {
  const w = await world();
  w.write({ 'dev/.env/setup/user_setup.bash': '\nif then\n' });
  expect(await w.fails('tue doctor')).toContain('user_setup.bash:2: syntax error');
  expect(await w.fails('ln -s /bin/bash ../bin; PATH=$WORLD/bin tue doctor')).toMatch(
    /flock is not on PATH\n +Install the package util-linux/,
  );
});

it.each([
  { distro: 'noetic', file: 'devel/_setup_util.py', from: "CMAKE_PREFIX_PATH = r'" },
  { distro: 'jazzy', file: 'install/setup.sh', from: 'COLCON_CURRENT_PREFIX="' },
])('faults a real $distro build only if it lies on another distro', async (build) => {
  const w = await world({ distro: build.distro });
  addSources(w, quickPackage('arm'));
  const findings = async () => {
    const { stdout } = await w.sh('tue doctor --json', { PYTHONPATH: '/opt/ros/overlay_ws/lib' });
    const distros = JSON.parse(stdout).checks.find(({ name }) => name === 'distros');
    return distros.findings.map(({ message }) => message);
  };
  await w.ok('tue-make');
  expect(await findings()).toEqual([]);

  const file = `dev/system/${build.file}`;
  const onMelodic = w.read(file).replaceAll(build.from, `${build.from}/opt/ros/melodic;`);
  w.write({ [file]: onMelodic });
  expect(await findings()).toEqual(['the workspace was built on melodic']);
});
