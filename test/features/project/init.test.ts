import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { planProject, type InitRequest } from '../../../src/features/project/init/init.js';
import { RunContext } from '../../../src/installers/run-context.js';
import { withQuickVenv } from '../../support/project.js';
import { manifest } from '../../support/recipes.js';
import { hooked } from '../../support/shells.js';
import { hostIn } from '../../support/synced-project.js';
import { quickPackage } from '../../support/workspace.js';
import { world, type World } from '../../support/world.js';

function repos(entries: Record<string, { url: string; version?: string }>) {
  const typed = Object.entries(entries).map(([name, entry]) => [name, { type: 'git', ...entry }]);
  return JSON.stringify({ repositories: Object.fromEntries(typed) });
}

function under(folder: string, files: Record<string, string>) {
  return Object.fromEntries(
    Object.entries(files).map(([name, text]) => [`${folder}/${name}`, text]),
  );
}

/** What `tue init` would write in `~/ws` on Ubuntu 20.04, and what it says. */
async function planned(w: World, request: Partial<InitRequest> = {}) {
  const host = hostIn(w);
  const said: string[] = [];
  host.reporter.warn = host.reporter.info = (message: string) => void said.push(message);
  const context = new RunContext(host, { id: 'ubuntu', codename: 'focal' });
  const whole = { dir: `${w.home}/ws`, withUnlisted: false, ...request };
  const { outcome } = await planProject(whole, context);
  return { ...outcome, file: parse(outcome.text), said: said.join('\n') };
}

it('adopts a workspace: a sync clones only what is missing, and leaves a clone as it is', async () => {
  const w = await world();
  const arm = w.remote('arm', quickPackage('arm'));
  const base = w.remote('base', quickPackage('base'));
  w.write({
    ...under('ws/src', quickPackage('app', ['arm', 'base'])),
    'ws/deps.repos': repos({ arm: { url: arm.url, version: 'main' }, base: { url: base.url } }),
  });
  await w.ok(`git clone -q ${arm.url} ws/src/other/arm; cd ws/src/other/arm; git checkout -qb mine; git remote set-url origin ${arm.dir}
    git commit -qm Mine --allow-empty; echo edit >> arm/CMakeLists.txt.notes`);
  arm.commit({ newer: '' });
  const standing = 'cd ws/src/other/arm; git rev-parse HEAD; git status -sb; git remote -v';
  const before = await w.ok(standing);
  await withQuickVenv(w, 'ws');
  const script = `cd ws; tue init --targets-url ${w.targetsDir} >&2; tue sync >&2; echo $TUE_ENV`;
  expect(await w.ok(hooked('bash', `set -e; ${script}`))).toBe('project:ws');
  expect(await w.ok(standing)).toBe(before);
  expect(w.list('ws/src')).toEqual(['app', 'base', 'other']);
  expect(w.list('ws/.tue/system/src')).toEqual(['app', 'arm', 'base']);
  expect(await w.fails('cd ws; tue init')).toContain('tue.yaml exists already');
});

it('reads every kind of list, keeps versions as text, and writes no secret', async () => {
  const w = await world({ empty: true });
  const url = 'https://example.org/arm.git';
  w.write({
    'ws/a.repos': `\uFEFFrepositories:\r\n  arm: {type: git, url: "https://me:s3cret@example.org/arm.git", version: 1.10}\r\n`,
    'ws/b.repos': repos({
      arm: { url, version: 'other' },
      'src/leg': { url: './mirror/leg' },
      copied: { url },
    }),
    'ws/src/.rosinstall': '- hg: {local-name: old, uri: "https://example.org/old"}\n',
    'ws/src/copied/file': '',
  });
  const { file, text, said, lockFile } = await planned(w);
  expect(file.install).toEqual([
    { type: 'git', url, version: '1.10', path: 'src/arm' },
    { type: 'git', url: './mirror/leg', path: 'src/leg' },
    { type: 'hg', url: 'https://example.org/old', path: 'src/old' },
  ]);
  expect(text + said).not.toContain('s3cret');
  expect(said).toMatch(/b.repos:1:\d+: 'arm' is taken from a.repos[^]*src\/copied gets no entry/);
  expect([lockFile, w.has('ws/tue.yaml')]).toEqual([null, false]);
});

it("keeps a fork's URL, and lists other clones only when asked", async () => {
  const w = await world({ empty: true });
  const fork = w.remote('fork');
  w.write({ 'ws/a.repos': repos({ arm: { url: 'https://example.org/arm.git', version: 'v1' } }) });
  await w.ok(`git clone -q ${fork.url} ws/src/arm; git clone -q ${fork.url} ws/src/extra`);
  const entry = { type: 'git', url: fork.url, version: 'main' };
  expect((await planned(w)).file.install).toEqual([{ ...entry, path: 'src/arm' }]);
  expect((await planned(w, { withUnlisted: true })).file.install).toContainEqual({
    ...entry,
    path: 'src/extra',
  });
});

it.each([
  [
    'a catkin workspace',
    { 'src/a/package.xml': manifest('a', 'catkin') },
    { 'ros-distro': 'noetic', workspace: '.' },
  ],
  [
    'a catkin workspace on Debian',
    { 'src/a/package.xml': manifest('a', 'catkin'), 'install/setup.sh': '/opt/ros/debian' },
    { 'ros-distro': 'debian', 'ros-version': 1, workspace: '.' },
  ],
  [
    'a colcon workspace',
    { 'src/a/package.xml': manifest('a', 'rclpy') },
    { 'ros-distro': 'galactic', workspace: '.' },
  ],
  [
    'a built workspace',
    { 'src/': '', 'install/setup.sh': 'COLCON_CURRENT_PREFIX="/opt/ros/foxy"' },
    { 'ros-distro': 'foxy', workspace: '.' },
  ],
  [
    'a targets folder',
    { 'targets/a/install.yaml': '' },
    { 'ros-distro': 'noetic', targets: ['builtin', './targets'] },
  ],
  [
    'one package',
    { 'package.xml': manifest('a'), 'src/main.cpp': '' },
    { 'ros-distro': 'noetic', install: [{ type: 'ros', source: { type: 'path', path: '.' } }] },
  ],
])('adopts %s', async (_, files, expected) => {
  const w = await world({ empty: true });
  w.write(under('ws', files));
  expect((await planned(w)).file).toEqual({ version: 1, install: null, ...expected });
});

it("refuses the home folder, and an environment's workspace", async () => {
  const w = await world();
  w.write({ 'dev/system/src/': '' });
  await expect(planned(w, { dir: w.home })).rejects.toThrow('its own files');
  await expect(planned(w, { dir: `${w.dir}/system` })).rejects.toThrow('belongs to an environment');
});
