import fs from 'node:fs';
import { expect, it } from 'vitest';
import { manifest, named, recipe, rosGit } from '../support/recipes.js';
import { PROJECT, world } from '../support/world.js';

it('follows recipes and manifests, links the packages, and keeps the records of the original', async () => {
  const w = await world();
  const repo = w.remote('pair', {
    'a/package.xml': manifest('a', 'b', 'tool'),
    'b/package.xml': manifest('b'),
  });
  w.targets({
    top: named('target ros-a'),
    'ros-a': rosGit(repo.url, { 'sub-dir': 'a', version: 'main' }),
    'ros-b': rosGit(repo.url, { 'sub-dir': 'b' }),
    ...{ git: '', tool: '', 'tool/setup': '', 'top/setup': '', unused: '- type: [broken' },
  });
  expect(await w.ok('tue-get install top')).toMatch(
    /Installed: top.*\n.*cloned 1 repository: pair\n.*linked 2 packages: a, b/,
  );
  expect(fs.readlinkSync(`${w.dir}/system/src/b`)).toBe(`${repo.clone}/b`);
  expect(w.list('dev/.env/installed')).toEqual(['top']);
  expect(w.read('dev/.env/dependencies/ros-a')).toBe('git\nros-b\nros2\ntool\n');
  expect(w.read('dev/.env/dependencies-on/git')).toBe('ros-a\nros-b\n');
  expect(w.read(`dev/.env/version_cache${repo.clone}`)).toBe('main\n');
  expect(w.read('dev/.env/setup/target_setup.bash')).toMatch(/tool\/setup\n.*top\/setup\n$/);
  expect(await w.ok('tue-get update')).toContain('nothing changed');
});

it('plans a whole first install without changing anything, for another machine too', async () => {
  const w = await world();
  const repo = w.remote('a', {
    'package.xml': manifest('a', '<depend condition="$ROS_VERSION == 1">tf</depend>', 'eigen'),
  });
  w.targets({
    'ros-a': rosGit(repo.url),
    'ros-tf': recipe({ type: 'ros', source: { type: 'system', name: 'tf_core' } }),
    eigen: recipe(
      { type: 'system', focal: { name: 't-old' }, default: { name: 't-new' } },
      { type: 'pip', name: 't-py' },
    ),
    'eigen/install.bash': 'touch ~/ran',
  });
  const snapshot = () => w.ok('find . -printf "%p %T@\\n"');
  const before = await snapshot();
  expect(
    await w.json('tue-get install ros-a --dry-run --os focal --ros-distro noetic'),
  ).toMatchObject({
    targets: { 'ros-a': { dependsOn: ['eigen', 'ros-tf', 'ros1'] } },
    repositories: [{ url: repo.url, path: repo.clone, version: null }],
    packages: {
      system: ['ros-noetic-tf-core', 't-old'],
      pip: ['t-py'],
      ppa: [],
      snap: [],
      gem: [],
    },
  });
  expect(await w.ok('tue-get install ros-a --dry-run')).toMatch(
    /1 system package\n +t-new[^]*cannot see into 1 script.*\n +eigen\/install.bash/,
  );
  expect(await snapshot()).toBe(before);
});

it('stops at a fault in a used recipe before anything changes, and shows the line and the chain', async () => {
  const w = await world();
  w.targets({
    top: named('target first', 'target ros-a'),
    'first/install.bash': 'touch ~/ran',
    bad: '# note\n- type: sytem\n  name: x\n',
  });
  w.targets({ 'ros-a': rosGit(w.remote('a', { 'package.xml': manifest('a', 'bad') }).url) });
  expect(await w.fails('tue-get install top')).toMatch(
    /bad\/install.yaml:2:9: unknown entry type[^]*2 \| - type: sytem[^]*top -> ros-a -> bad\n.*Did you mean 'system'/,
  );
  expect([w.has('ran'), w.list('dev'), w.list('dev/.env')]).toEqual([
    false,
    ['.env'],
    ['setup', 'targets'],
  ]);
});

it('reports all unknown targets together, and expands patterns', async () => {
  const w = await world();
  w.targets({ 'ros-ed_a': '', 'ros-ed_b': '', other: '' });
  expect(await w.fails('tue-get install othre ../setup other ed_a')).toMatch(
    /'othre'\n.*'other'[^]*'..\/setup'[^]*Did you mean 'ros-ed_a'/,
  );
  expect(await w.ok("tue-get install 'ros-ed_*' >&2; tue-get list-installed")).toBe(
    'ros-ed_a\nros-ed_b',
  );
});

it.each([
  [
    'a misnamed recipe',
    { 'top/install.yml': named('system x') },
    /install.yml.*only install.yaml is read/,
  ],
  ['a recipe past the size limit', { top: '#'.repeat(2 ** 20 + 1) }, /too large/],
  [
    'a script with a syntax error',
    { 'top/install.bash': 'touch ~/ran\nif then\n' },
    /install.bash:2: syntax error/,
  ],
  [
    "a dash in a package's name",
    { top: named('target ros-a-b'), 'ros-a-b': rosGit('/nowhere') },
    /cannot have a dash/,
  ],
])('refuses %s', async (_, targets, message) => {
  const w = await world();
  w.targets(targets);
  expect(await w.fails('tue-get install top')).toMatch(message);
  expect([w.has('ran'), w.list('dev/.env/installed')]).toEqual([false, []]);
});

it('refuses a missing sub-dir, a dependency without a target, and a real folder in the place of a link', async () => {
  const w = await world();
  const { url } = w.remote('a', { 'package.xml': manifest('a', 'nowhere'), 'c/README': '' });
  w.targets({
    'ros-a': rosGit(url),
    'ros-b': rosGit(url, { 'sub-dir': 'b' }),
    'ros-c': rosGit(url, { 'sub-dir': 'c' }),
  });
  w.write({ 'dev/system/src/c/mine': 'work' });
  const said = await w.fails("tue-get install 'ros-?'");
  expect(said).toMatch(
    /package.xml:8:3: the dependency 'nowhere' has no target[^]*has no folder 'b'[^]*src\/c is a real folder/,
  );
  expect(said).toMatch(/warning: \[ros-c\].*has no package.xml/);
  expect(w.read('dev/system/src/c/mine')).toBe('work');
});

it('links a package that lies beside its recipe, and moves a link that points elsewhere', async () => {
  const w = await world();
  w.targets({
    'ros-a': recipe({ type: 'catkin', source: { type: 'path', path: 'here' } }),
    'ros-a/here/package.xml': manifest('a', 'b'),
    b: '',
  });
  await w.ok('mkdir -p dev/system/src; ln -s /nowhere dev/system/src/a; tue-get install ros-a');
  expect(fs.readlinkSync(`${w.dir}/system/src/a`)).toBe(`${w.targetsDir}/ros-a/here`);
  expect(w.read('dev/.env/dependencies/ros-a')).toBe('b\nros2\n');
});

it('chooses manifest dependencies by flags, in their order, and by settings', async () => {
  const w = await world();
  const xml = manifest('a', 'n', '<test_depend>t</test_depend>', '<doc_depend>d</doc_depend>');
  w.targets({
    'ros-a': recipe({ type: 'ros', source: { type: 'path', path: '.' } }),
    'ros-a/package.xml': xml,
    n: '',
    t: '',
    d: '',
  });
  const chosen = async (flags) =>
    (await w.json(`tue-get install ${flags} ros-a --dry-run`)).targets['ros-a'].dependsOn
      .filter((name) => name !== 'ros2')
      .join('');
  const flags = ['', '--test-depend', '--no-ros-deps --doc-depend', '--doc-depend --no-ros-deps'];
  expect(await Promise.all(flags.map(chosen))).toEqual(['n', 'nt', 'd', '']);
  await w.ok('tue-env config install-doc-depend');
  expect(await Promise.all(['', '--no-doc-depend'].map(chosen))).toEqual(['dn', 'n']);
});

it('skips what .ci_ignore files name, under CI only', async () => {
  const w = await world();
  w.targets({
    top: named('target a', 'target b', 'target c'),
    leaf: '',
    'a/.ci_ignore': '',
    'b/.ci_ignore_yaml': '',
    'c/.ci_ignore_bash': '',
  });
  for (const name of 'abc')
    w.targets({
      [name]: named('target leaf'),
      [`${name}/install.bash`]: `echo -n ${name} >> ~/ran`,
    });
  await w.ok('CI=true tue-get install top');
  expect([
    w.read('ran'),
    w.read('dev/.env/dependencies/top'),
    w.read('dev/.env/dependencies-on/leaf'),
  ]).toEqual(['b', 'a\nb\nc\n', 'c\n']);
  expect(w.has('dev/.env/dependencies/a')).toBe(false);
  expect(await w.ok('rm ran; tue-get update >&2; cat ran')).toBe('abc');
});

it('drops a dependency that a recipe no longer has, and reports its repository as an orphan', async () => {
  const w = await world();
  const repo = w.remote('a', { 'package.xml': manifest('a') });
  w.targets({ top: named('target ros-a'), 'ros-a': rosGit(repo.url) });
  await w.ok('tue-get install top');
  w.targets({ top: '' });
  expect(await w.says('tue-get update')).toMatch(
    /no longer depends on ros-a[^]*orphaned repositories.*remotes\/a/,
  );
  expect([await w.ok('tue-get list-installed -a'), w.has(repo.clone)]).toEqual(['top', true]);
});

it('says how to remove an installed target that was deleted, and removes it without its recipe', async () => {
  const w = await world();
  w.targets({ old: named('target leaf'), 'old/setup': '', leaf: '', kept: '' });
  await w.ok('tue-get install old kept; rm -r dev/.env/targets/old');
  expect(await w.fails('tue-get update')).toMatch(/no longer has it\n.*tue-get remove old/);
  expect(await w.fails('tue-get remove leaf')).toContain('It is there because of old');
  expect(await w.says('tue-get remove old')).toContain('no longer needed: leaf');
  expect(await w.ok('tue-get update >&2; tue-get list-installed -a')).toBe('kept');
  expect(w.read('dev/.env/setup/target_setup.bash')).not.toContain('old');
});

it('pulls the targets repository first; a dry run only looks at what a pull would bring', async () => {
  const w = await world({ empty: true });
  const targets = w.remote('targets', { 'top/install.yaml': '' });
  await w.ok(
    `tue-env init dev dev --targets-url=${targets.url} --create-virtualenv=false; tue-get install -e dev top`,
  );
  targets.commit({ 'top/install.yaml': named('target new'), 'new/install.yaml': '' });
  expect((await w.json('tue-get update -e dev --dry-run')).targets).toHaveProperty('new');
  expect(w.has('dev/.env/targets/new')).toBe(false);
  expect(await w.ok('export TUE_ENV=dev; tue-get update >&2; tue-get list-installed -a')).toBe(
    'new\ntop',
  );
  targets.branch('feature', { 'extra/install.yaml': '' });
  await w.fails('tue-get install -e dev extra --try-branch=feature');
  await w.ok('CI=true tue-get install -e dev extra --try-branch=feature');
});

it('works in a folder with spaces and accents', async () => {
  const w = await world({ folder: "mijn röböt's map" });
  w.targets({
    'ros-a': rosGit(w.remote('a', { 'package.xml': manifest('a') }).url),
    'ros-a/install.bash': 'cp "$TUE_INSTALL_PKG_DIR/package.xml" ~/copy',
  });
  await w.ok('tue-get install ros-a');
  expect(w.read('copy')).toBe(manifest('a'));
});

it('sees an edit that keeps the size and time of a recipe, and does without damaged kept recipes', async () => {
  const w = await world();
  w.targets({ top: named('target a'), a: '', b: '' });
  await w.ok(
    'tue-get install top; cd dev/.env/targets/top; cp -p install.yaml old; sed -i "s/: a/: b/" install.yaml; touch -r old install.yaml',
  );
  expect(await w.ok('tue-get update >&2; tue-get list-installed -a')).toBe('b\ntop');
  expect(await w.ok('truncate -s 20 .cache/tue/recipes/*; tue-get update')).toContain(
    'nothing changed',
  );
});

it('sees an edit that keeps the size and time of a manifest', async () => {
  const w = await world();
  const repo = w.remote('arm', { 'package.xml': manifest('arm', 'one') });
  w.targets({ 'ros-arm': rosGit(repo.url), one: '', two: '' });
  await w.ok(`tue-get install ros-arm; cd ${repo.clone}
    cp -p package.xml old; sed -i 's/>one</>two</' package.xml; touch -r old package.xml`);
  expect(await w.ok('tue-get update >&2; tue-get list-installed -a')).toBe('ros-arm\nros2\ntwo');
});

it('follows a recipe as the pull has left it, although it was read during the pull', async () => {
  const w = await world({ empty: true });
  const targets = w.remote('targets', {
    'top/install.yaml': named('target old'),
    'old/install.yaml': '',
    'new/install.yaml': '',
  });
  await w.ok(`tue-env init dev dev --targets-url=${targets.url} --create-virtualenv=false`);
  targets.commit({ 'top/install.yaml': named('target new') });
  w.program('git', 'case " $* " in *" fetch "*) sleep 0.3;; esac; exec /usr/bin/git "$@"');
  await w.ok('tue-get install -e dev top');
  expect(w.list('dev/.env/dependencies')).toEqual(['new', 'top']);
  // Only the reading before the pull can have met this recipe.
  expect(await w.ok('cat .cache/tue/recipes/*')).toContain('/old/install.yaml');
});

it('keeps a manifest with a token out of the cache', async () => {
  const w = await world();
  const url = '<url>https://user:s3cret@example.org/arm</url></package>';
  const repo = w.remote('arm', { 'package.xml': manifest('arm').replace('</package>', url) });
  w.targets({ 'ros-arm': rosGit(repo.url) });
  const kept = await w.ok('tue-get install ros-arm >&2; cat .cache/tue/recipes/*');
  expect(kept).toContain('ros-arm/install.yaml');
  expect(kept).not.toContain('s3cret');
});

it('keeps a token out of the screen, the plan and the log', async () => {
  const w = await world();
  w.targets({ top: recipe({ type: 'git', url: 'http://user:s3cret@127.0.0.1:1/a.git' }) });
  const said =
    (await w.fails(
      'tue-get install top --debug 2>&1 | grep -v " at "; tue-get install top --dry-run --json',
    )) + (await w.ok('cat .cache/tue/logs/*'));
  expect(said).toContain('http://***@127.0.0.1:1/a.git');
  expect(said).not.toContain('s3cret');
});

it('opens the state of format 1, and refuses a newer one by name', async () => {
  const w = await world();
  await w.ok(`cp -r '${PROJECT}/test/fixtures/state-1/.' dev/.env`);
  expect(await w.ok('tue-get why libeigen3-dev')).toMatch(
    /asked for by eigen.*install.yaml:2.*\n +top -> eigen/,
  );
  w.write({ 'dev/.env/state.json': '{"version": 99}' });
  expect(await w.fails('tue-get install ros2')).toMatch(/format 99, from a newer release/);
});
