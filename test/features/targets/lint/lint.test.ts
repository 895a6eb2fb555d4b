import fs from 'node:fs';
import { expect, it } from 'vitest';
import { RULES } from '../../../../src/features/targets/lint/rules/index.js';
import { named, recipe, rosGit } from '../../../support/recipes.js';
import { CORPUS, needCorpus } from '../../../support/shared.js';
import { PROJECT, world } from '../../../support/world.js';

const key = (more) =>
  recipe({
    type: 'apt-key-source',
    'key-url': 'https://example.org/k',
    'key-fingerprint': 'A'.repeat(40),
    'key-file': '/k',
    'repo-url': 'http://example.org',
    'source-file': 'a.list',
    ...more,
  });
const branched = (branches) =>
  recipe({ type: 'system', ...Object.fromEntries(branches.map((name) => [name, { name: 'a' }])) });
const pinned = (distro, version) =>
  recipe({
    type: 'ros',
    [distro]: { source: { type: 'git', url: '/r', version } },
    default: { source: null },
  });
const retired = (eol) =>
  recipe({ type: 'ros-remove-source', source: { type: 'git', url: '/r', eol } });
const rosSystem = (name) => recipe({ type: 'ros', source: { type: 'system', name } });
const when = (os, name) => recipe({ type: 'target', [os]: { name }, default: { name: null } });
const script = (text) => ({ 'a/install.bash': `# a script\n${text}\n` });

/** For each rule: targets that break it, the place, and targets like them that do not. */
const FIXTURES = {
  schema: [
    { a: recipe({ type: 'system', xenial: { nmae: 'a' }, default: { name: 'a' } }) },
    'a/install.yaml:3',
    { a: branched(['xenial', 'default']) },
  ],
  'unused-key': [
    { a: `${named('system a')}  version: 1\n` },
    'a/install.yaml:3',
    { a: named('system a') },
  ],
  'duplicate-key': [
    { a: `${named('system a')}  name: b\n` },
    'a/install.yaml:3',
    { a: named('system a', 'system b') },
  ],
  'unknown-distro': [
    { a: branched(['noetic', 'default']) },
    'a/install.yaml:2',
    { a: branched(['ours', 'default']), './.tue.yaml': 'lint: {distros: [ours]}' },
  ],
  'no-default': [{ a: branched(['focal']) }, 'a/install.yaml:1', { a: branched(['default']) }],
  profile: [
    { './.profiles/build/strict.yaml': 'description: Strict\nextends: assan\n' },
    '.profiles/build/strict.yaml:2',
    { './.profiles/build/strict.yaml': 'description: Strict\nextends: asan\n' },
  ],
  'missing-target': [
    { a: when('focal', 'b') },
    'a/install.yaml:3',
    { a: when('focal', 'b'), b: '' },
  ],
  cycle: [
    { a: when('focal', 'b'), b: named('target a') },
    'b/install.yaml:2',
    { a: when('focal', 'b'), b: when('noble', 'a') },
  ],
  'version-conflict': [
    { 'ros-a': pinned('jazzy', '1'), 'ros-b': pinned('jazzy', '2') },
    'ros-a/install.yaml:6',
    { 'ros-a': pinned('jazzy', '1'), 'ros-b': pinned('noetic', '2') },
  ],
  'package-name': [
    { 'ros-a-b': rosGit('/r') },
    'ros-a-b/install.yaml:3',
    { 'ros-a_b': rosGit('/r') },
  ],
  naming: [{ a: rosGit('/r') }, 'a/install.yaml:1', { 'ros-a': rosGit('/r') }],
  underscore: [
    { 'ros-a': rosSystem('a_b') },
    'ros-a/install.yaml:4',
    { 'ros-a': rosSystem('a-b') },
  ],
  'missing-file': [
    { a: named('dpkg a.deb') },
    'a/install.yaml:2',
    { a: named('dpkg a.deb'), 'a/a.deb': '' },
  ],
  'short-fingerprint': [
    { a: key({ 'key-fingerprint': 'DEADBEEF' }) },
    'a/install.yaml:3',
    { a: key({}) },
  ],
  'insecure-key-url': [
    { a: key({ 'key-url': 'http://example.org/k' }) },
    'a/install.yaml:2',
    { a: key({}) },
  ],
  credentials: [
    { 'ros-a': rosGit('https://me:pw@example.org/a.git') },
    'ros-a/install.yaml:3',
    { 'ros-a': rosGit('git@example.org:a.git') },
  ],
  'eol-passed': [
    { 'ros-a': retired('2020-01-01') },
    'ros-a/install.yaml:5',
    { 'ros-a': retired('2999-01-01') },
  ],
  'script-syntax': [script('fi'), 'a/install.bash:2', script('local a=1; return')],
  'direct-install': [
    script('true && sudo -H apt-get -y install a'),
    'a/install.bash:2',
    script('echo "sudo apt-get install a" # pip install b'),
  ],
  'reserved-variable': [
    script('export TUE_ENV_DIR="/a b"'),
    'a/install.bash:2',
    script('TUE_ENV_ROS_VERSION=2 tue-make'),
  ],
  shellcheck: [script('cd /tmp'), 'a/install.bash:2', script('cd /tmp || return')],
};

const findings = async (w, flags = '') =>
  JSON.parse((await w.sh(`tue targets lint --json ${flags}`)).stdout).findings;

it('has a fixture and a row in the manual for every rule', () => {
  expect(RULES.filter(({ online }) => !online).map(({ name }) => name)).toEqual(
    Object.keys(FIXTURES),
  );
  const manual = fs.readFileSync(`${PROJECT}/docs/lint.md`, 'utf8');
  for (const { name, severity } of RULES)
    expect(manual).toMatch(new RegExp(`\\| \`${name}\` +\\| ${severity}`));
});

it.each(Object.entries(FIXTURES))('%s', async (rule, [failing, place, passing]) => {
  const w = await world();
  w.targets(failing);
  expect(
    (await findings(w))
      .filter((one) => one.rule === rule)
      .map(({ file, line }) => `${file}:${line}`),
  ).toContain(place);
  await w.ok('rm -r dev/.env/targets/*');
  w.targets(passing);
  expect(await findings(w)).toEqual([]);
});

it("lets a profile extend one of a lower layer, and leaves that layer's faults to it", async () => {
  const w = await world();
  w.write({
    'public/.profiles/run/slow.yaml': 'wrapper: [nice]\n',
    'public/.profiles/run/bad.yaml': 'wraper: []\n',
  });
  w.targets({ a: named('system a'), './.profiles/run/slower.yaml': 'extends: slow\n' });
  expect(await findings(w)).toMatchObject([
    { rule: 'profile', file: '.profiles/run/slower.yaml', line: 1 },
  ]);
  expect(await findings(w, 'dev/.env/targets --over public')).toEqual([]);
});

it('unreachable, only with --online', async () => {
  const w = await world();
  const { url } = w.remote('a', { 'sub/file': '' });
  w.targets({
    'ros-fine': rosGit(url, { version: 'main', 'sub-dir': 'sub' }),
    'ros-ref': rosGit(url, { version: 'nope' }),
    'ros-sub': rosGit(url, { 'sub-dir': 'x' }),
    'ros-url': rosGit('/nowhere'),
  });
  w.targets({ key: key({ 'key-url': 'file:///nowhere' }) });
  expect(await findings(w, '--disable version-conflict')).toEqual([]);
  expect(
    (await findings(w, '--online --disable version-conflict')).map(
      ({ file }) => file.split('/')[0],
    ),
  ).toEqual(['key', 'ros-ref', 'ros-sub', 'ros-url']);
});

it('has status 1 only for errors, and lets a repository or a line switch a rule off', async () => {
  const w = await world();
  w.targets({
    a: '- type: target\n  name: b # tue-lint: disable=missing-target\n- type: target\n  # tue-lint: disable=cycle, missing-target\n  name: c\n',
    warned: branched(['focal']),
  });
  expect(await w.ok('tue targets lint')).toMatch(/0 errors, 1 warning$/);
  await w.fails('tue targets lint --strict');
  w.targets({ a: named('target b') });
  await w.fails('tue targets lint');
  w.write({ 'public/b/': '' });
  await w.ok('tue targets lint dev/.env/targets --over public');
  w.targets({ './.tue.yaml': 'lint:\n  disable: [missing-target, no-default]\n' });
  expect(await findings(w)).toEqual([]);
  expect(await w.fails('tue targets lint --disable cylce', 2)).toContain("Did you mean 'cycle'");
});

it('--fix changes only the faulty bytes', async () => {
  const w = await world();
  const text = (type, sub, repeat, name) =>
    `\uFEFF# café\r\n-   type: ${type}   # why\r\n    source: {type: git, url: /r, ${sub}: a_b}\r\n\r\n- type: ros\r\n${repeat}  source: {type: system, name: "${name}"}\r\n`;
  w.targets({ 'ros-a': Buffer.from(text('ROS', 'sub_dir', '  type: ros\r\n', 'a_b'), 'utf16le') });
  await w.fails('tue targets lint --fix --dry-run');
  await w.ok('tue targets lint --fix --strict');
  expect(fs.readFileSync(`${w.targetsDir}/ros-a/install.yaml`, 'utf16le')).toBe(
    text('ros', 'sub-dir', '', 'a-b'),
  );
});

it('finds the two recipes of the corpus that the original cannot read', async (context) => {
  needCorpus(context);
  const errors = (await findings(await world(), `${CORPUS}/targets`)).filter(
    ({ rule }) => rule === 'schema',
  );
  expect(errors.map(({ file }) => file)).toEqual(
    expect.arrayContaining([
      'ros-pybind11_vendor/install.yaml',
      'ros-python_cmake_module/install.yaml',
    ]),
  );
});

it('--fix leaves what would change the meaning of a recipe', async () => {
  const w = await world();
  const files = {
    'ros-a':
      '- type: ros\n  source:\n    type: git\n    url: /r\n    sub-dir: right\n    sub_dir: wrong\n',
    'ros-b':
      '- type: ros\n  source:\n    type: system\n    name: &n a_b\n- type: target\n  name: *n\n',
  };
  w.targets({ ...files, a_b: '' });
  await w.sh('tue targets lint --fix');
  for (const [name, text] of Object.entries(files))
    expect(w.read(`${w.targetsDir}/${name}/install.yaml`)).toBe(text);
});

it('finds cycles and conflicts that span layers, at the lines of its own, and takes the folder of one target', async () => {
  const w = await world();
  w.targets({ app: named('target lib'), 'ros-p': rosGit('/r', { version: 'v1' }) });
  w.write({
    'own/lib/install.yaml': named('target app'),
    'own/ros-q/install.yaml': rosGit('/r', { version: 'v2' }),
  });
  const found = async (dir) =>
    (await findings(w, `${dir} --env dev`)).map(({ rule, file }) => `${rule} ${file}`);
  expect(await found('own')).toEqual([
    'cycle lib/install.yaml',
    'version-conflict ros-q/install.yaml',
  ]);
  expect(await found('own/lib')).toEqual(['cycle lib/install.yaml']);
  w.write({ 'own/.tue.yaml': 'lint:\n  disable: [cylce]\n' });
  expect(await w.fails('tue targets lint own')).toContain(
    ".tue.yaml:2: there is no lint rule 'cylce'",
  );
});
