import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { rosGit } from '../support/recipes.js';
import { hooked } from '../support/shells.js';
import { quickPackage } from '../support/workspace.js';
import { world } from '../support/world.js';

it('takes over the targets, layers and commits of an environment, and builds them', async () => {
  const w = await world();
  const arm = w.remote('arm', quickPackage('arm'));
  const layer = w.remote('layer', {
    'ros-arm/install.yaml': rosGit(arm.url, { 'sub-dir': 'arm' }),
  });
  await w.ok(`tue targets add ${layer.url}; tue install ros-arm; tue env config set TOKEN s3cret`);
  const commit = arm.head();
  arm.commit({ newer: '' });
  layer.commit({ 'ros-arm/install.yaml': '- type: target\n  name: missing\n' });
  await w.ok('mkdir ws; cd ws; tue init --from-env dev; tue sync; tue-make');
  expect(parse(w.read('ws/tue.yaml'))).toEqual({
    version: 1,
    'ros-distro': 'jazzy',
    targets: [w.targetsDir, layer.url],
    install: ['ros-arm'],
  });
  expect(await w.ok('git -C ws/.tue/system/src/arm rev-parse HEAD')).toBe(commit);
  expect(w.read('ws/tue.yaml') + w.read('ws/tue.lock')).not.toContain('s3cret');
});

it.each(['jazzy', 'noetic'])(
  'makes a project of a %s workspace, whose build the shell then has',
  async (distro) => {
    const w = await world();
    const base = w.remote('base', quickPackage('base'));
    const files = Object.entries(quickPackage('app', ['base']));
    w.write(Object.fromEntries(files.map(([name, text]) => [`ws/src/${name}`, text])));
    w.write({ 'ws/src/.rosinstall': `- git: {local-name: base, uri: "${base.url}"}\n` });
    w.targets({ 'ros1/setup': 'export ROS=1', 'ros2/setup': 'export ROS=2' });
    const script = `set -e; cd ws; tue init --ros-distro ${distro} --targets-url ${w.targetsDir} >&2
    tue sync >&2; cd; cd ws/src && tue-make >&2; echo $ROS $TUE_ENV`;
    expect(await w.ok(hooked('bash', script))).toBe(`${distro === 'noetic' ? 1 : 2} project:ws`);
    expect(w.list('ws/.tue/system/build')).toEqual(expect.arrayContaining(['app', 'base']));
  },
);
