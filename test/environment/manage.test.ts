import { expect, it } from 'vitest';
import { shellQuote } from '../../src/base/text.js';
import { quickVenv } from '../support/packages.js';
import { manifest, named, rosGit } from '../support/recipes.js';
import { hooked, SHELLS, twoEnvironments } from '../support/shells.js';
import { PROJECT, world } from '../support/world.js';

it('run gives a command the environment and nothing of the active one, and passes on its status and signals', async () => {
  const w = await twoEnvironments(
    'export ONLY_A=1; echo noise',
    'export SEEN="args: $*"; greet() { echo "hello $1"; }',
  );
  expect(
    await w.ok(
      hooked(
        'bash',
        `tue-env switch a > /dev/null; tue env run b -- sh -c 'echo "$TUE_ENV,$ONLY_A,$SEEN,$0"' '$(id) --help'`,
      ),
    ),
  ).toBe('b,,args: ,$(id) --help');
  expect(await w.ok('echo in | tue env run a -- cat; tue env run -e b -- greet you')).toBe(
    'in\nhello you',
  );
  await w.fails("tue env run a -- sh -c 'exit 7'", 7);
  await w.fails('tue env run a -- no-such-program', 127);
  await w.fails('tue env run a true', 2);
  await w.fails(
    `tue env run a -- bash -c 'trap "exit 42" TERM; touch up; while sleep 0.05; do :; done' & until [ -e up ]; do sleep 0.05; done; kill $!; wait $!`,
    42,
  );
});

it("an install into another environment sees nothing of the shell's active one", async () => {
  const w = await twoEnvironments('export ONLY_A=1');
  w.write({ 'env b/.env/targets/new/install.bash': 'echo "$ONLY_A,$TUE_ENV_ROS_DISTRO" > ~/seen' });
  expect(
    await w.ok(
      hooked('bash', 'tue-env switch a; tue-get install new --env b >&2; cat seen; echo $TUE_ENV'),
    ),
  ).toBe(',jazzy\na');
});

it('underlays are sourced in order, under the targets', async () => {
  const w = await twoEnvironments('export ORDER="$ORDER own"');
  w.write({
    'one $(touch ran)/install/setup.bash': 'export ORDER="$ORDER one"',
    'two/devel/setup.bash': 'export ORDER="$ORDER two"',
    'unbuilt/src/': '',
  });
  const variables = { TUE_ENV: 'a' };
  expect(
    await w.ok(
      'tue env underlay add two one* >&2; tue env underlay; tue env run -- printenv ORDER',
      variables,
    ),
  ).toBe(`${w.home}/two\n${w.home}/one $(touch ran)\n two one own`);
  expect(await w.fails('tue env underlay add unbuilt', 1, variables)).toContain(
    'Build that workspace first',
  );
  expect(await w.json('tue env underlay remove one*', variables)).toEqual([`${w.home}/two`]);
  expect(
    await w.ok(
      `cp '${PROJECT}/test/fixtures/underlays-1' 'env a/.env/underlays'; tue env underlay`,
      variables,
    ),
  ).toBe('/opt/ros/jazzy\n/srv/drivers');
  expect(w.has('ran')).toBe(false);
});

it('remove --purge refuses while a clone holds local work, and leaves files that are not its own', async () => {
  const w = await world();
  const repo = w.remote('a', { 'package.xml': manifest('a') });
  w.targets({ 'ros-a': rosGit(repo.url) });
  await w.ok('tue-get install ros-a');
  repo.commitInClone({ new: 'work' });
  expect(await w.fails('tue-env remove dev --purge')).toContain('remotes/a: unpushed commits');
  repo.inClone('reset', '--hard', 'origin/main');
  await w.ok(
    `tue-env init user user --create-virtualenv=false; mkdir -p user/system/src; ln -s ${repo.clone} user/system/src`,
  );
  expect(await w.fails('tue-env remove dev')).toContain(
    "the environment 'user' uses clones of 'dev'",
  );
  await w.ok('tue-env remove user');
  w.write({ 'dev/.env/NOTES': 'kept', 'dev/notes.txt': 'mine', 'dev/system/build/a': '' });
  expect(await w.says('tue-env remove dev --purge')).toContain('it also holds notes.txt');
  expect([w.list('dev'), await w.ok('tue-env list')]).toEqual([['notes.txt'], '']);
  expect(await w.ok('cat .local/state/tue/backups/$HOME/dev/.env.*/NOTES')).toBe('kept');
  await w.ok(
    'tue-env init new new --create-virtualenv=false --targets-url=builtin; tue-env rm --purge new; test ! -e new',
  );
});

it('remove does not move a home folder, and works when the folder is gone', async () => {
  const w = await world();
  await w.ok(
    'tue-env init here . --create-virtualenv=false; tue-env remove here; test -d ~/.env.2*; rm -r dev; tue-env remove dev',
  );
  expect(await w.fails('tue-env unset-default')).toContain('there is no default');
});

it('remove-venv keeps the venv under a timestamp, or deletes it', async () => {
  const w = await world();
  await quickVenv(w);
  const editable = 'dev/.env/venv/src/a';
  expect(
    await w.fails(`git init -q ${editable}; touch ${editable}/new; tue-env remove-venv --purge`),
  ).toContain('untracked files');
  await w.ok(`rm ${editable}/new`);
  await w.ok('tue-env remove-venv; mv dev/.env/venv.2* dev/.env/venv; tue-env rm-venv dev --purge');
  expect(w.list('dev/.env')).toEqual(['setup', 'targets']);
});

it.each(['two words', "it's", '"quoted"', '$(touch ran)', '`touch ran`', 'new\nline', '../up'])(
  'takes %j as a name or a folder, or refuses it by name',
  async (text) => {
    const w = await world({ empty: true });
    expect(await w.fails(`tue-env init ${shellQuote(text)} d`)).toContain(JSON.stringify(text));
    const { status, all } = await w.sh(
      `tue-env init e ${shellQuote(`in/${text}`)} --create-virtualenv=false`,
    );
    if (status !== 0) expect(all).toMatch(/cannot have ".+" in its path/);
    // tue-env 1.42 registers any folder, and TUE_DIR can be any.
    const dir = `${w.home}/in/${text.replace('\n', ' ')}`;
    const variables = { TUE_DIR: `${w.home}/tue/${text}` };
    w.write({
      'in/': '',
      [`${variables.TUE_DIR}/user/envs/old`]: `${dir}\n`,
      [`${dir}/.env/targets/t/install.yaml`]: '',
      [`${dir}/.env/targets/t/setup`]: 'export SEEN=$TUE_ENV_DIR',
    });
    await w.ok(
      'tue-env set-default old; tue-get install t; tue bootstrap; tue bootstrap --shell zsh',
      variables,
    );
    for (const shell of SHELLS) expect(await w.ok(`${shell} -ic 'printenv SEEN'`)).toBe(dir);
    expect(await w.ok('find .. -name ran')).toBe('');
  },
);

it('adopts an environment of tue-env 1.42 without cloning again, and keeps its files as that reads them', async () => {
  const w = await world({ empty: true });
  const repo = w.remote('arm', { 'package.xml': manifest('arm', 'eigen') });
  await w.ok(`mkdir -p dev .tue/user/envs; cp -r '${PROJECT}/test/fixtures/tue-env-1.42' dev/.env; echo ~/dev > .tue/user/envs/dev
    git clone -q ${repo.url} ${repo.clone}; mkdir -p dev/system/src; ln -s ${repo.clone} dev/system/src/arm; touch ${repo.clone}/.git/same`);
  w.targets({ 'ros-arm': rosGit(repo.url), extra: named('target eigen') });
  const variables = { TUE_ENV: 'dev' };
  expect(await w.ok('tue-get list-installed; tue env run -- printenv EIGEN', variables)).toBe(
    'ros-arm\nloaded',
  );
  expect(await w.ok('tue-get update', variables)).toContain('nothing changed');
  await w.ok(
    `diff -r -x targets -x target_setup.bash -x state.json '${PROJECT}/test/fixtures/tue-env-1.42' dev/.env`,
  );
  await w.ok(`tue-get install extra; test -e ${repo.clone}/.git/same`, variables);
  expect([w.list('dev/.env/installed'), w.read('dev/.env/dependencies-on/eigen')]).toEqual([
    ['extra', 'ros-arm'],
    'extra\nros-arm\n',
  ]);
  expect(
    await w.ok('TUE_ENV_DIR=~/dev; source dev/.env/setup/target_setup.bash; echo $EIGEN'),
  ).toBe('loaded');
});
