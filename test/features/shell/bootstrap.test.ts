import { expect, it } from 'vitest';
import { terminal } from '../../support/terminal.js';
import { hasThrowawayRoot, world } from '../../support/world.js';

const QUICK = 'tue bootstrap --create-virtualenv=false';

it.each(['# caf\xe9\nalias x=y\n', 'no final line break', ''])(
  'adds one block to %j, twice the same, and takes it out again',
  async (text) => {
    const w = await world({ empty: true });
    w.write({
      'dotfiles/bashrc': Buffer.from(text, 'latin1'),
      before: Buffer.from(text, 'latin1'),
    });
    await w.ok(
      `ln -s dotfiles/bashrc .bashrc; ${QUICK} --ros-distro=humble --targets-repo=${w.remote('targets').url}`,
    );
    expect(await w.ok(`${QUICK} --ros-distro=humble`)).toBe('Nothing to do.');
    expect(
      await w.ok("bash -ic 'echo $TUE_ENV $TUE_ENV_ROS_VERSION; ls $TUE_ENV_TARGETS_DIR'"),
    ).toBe('ros-humble 2\nREADME');
    await w.ok('tue bootstrap --undo; test -L .bashrc; cmp .bashrc before');
    expect(await w.ok('tue-env list')).toBe('ros-humble');
  },
);

it.skipIf(!hasThrowawayRoot)(
  'chooses the distro that fits the OS, and refuses one that does not exist',
  async () => {
    const w = await world({ empty: true });
    await w.become('focal');
    expect(await w.ok(`${QUICK} -n; ${QUICK} -n --ros-version 2`)).toMatch(
      /'ros-noetic'[^]*'ros-galactic'/,
    );
    await w.become('noble');
    expect(await w.fails(`${QUICK} --ros-version=1`)).toContain('ROS 1 has no release for noble');
    expect(await w.fails(`${QUICK} --ros-version=1 --ros-distro=jazzy`)).toContain(
      'jazzy is a release of ROS 2',
    );
    expect(w.has('.bashrc')).toBe(false);
  },
);

it("offers to take the original's place, and gives it back", async () => {
  const w = await world();
  const text = 'if [ -f ~/.tue/setup.bash ]; then\n  source ~/.tue/setup.bash\nfi\n';
  w.write({ '.bashrc': text, '.tue/setup.bash': 'echo original' });
  expect(await w.says('tue bootstrap')).toMatch(/\.bashrc:2 loads the original tue-env.*--yes/);
  expect(w.read('.bashrc')).toBe(text);
  const screen = terminal(w, 'tue bootstrap');
  await screen.shows('Take its place?');
  screen.press('y', 'Enter');
  await screen.shows('[ended 0]');
  expect(await w.ok("bash -ic 'echo $TUE_ENV'; tue-env list")).toBe('dev\ndev');
  await w.ok('tue bootstrap --undo');
  expect(w.read('.bashrc')).toBe(text);
});

it('leaves a start-up file alone that it cannot change safely', async () => {
  const w = await world();
  for (const [text, message] of [
    ['# >>> tue-env-ts >>>\nmine\n', /bashrc:1: the block/],
    ['source ~/.tue/setup.bash; export KEEP=1\n', /bashrc:1: this line loads/],
    ['if true; then source ~/.tue/setup.bash\nfi\n', /bashrc:1: this line loads/],
  ]) {
    w.write({ '.bashrc': text, '.tue/setup.bash': 'echo original' });
    expect(await w.fails('tue bootstrap --yes')).toMatch(message);
    expect(w.read('.bashrc')).toBe(text);
  }
});

it.each([
  'source ~/.tue/setup.bash\nSEEN=$TUE_ENV',
  'if false; then\n  . ~/.tue/setup.bash\nelse\n  . "$HOME/.tue/setup.bash"\nfi\nSEEN=$TUE_ENV\n',
  'true && \\\n  source ~/.tue/setup.bash\n\nSEEN=$TUE_ENV\n',
])("loads the hook where the original's line stood in %j", async (text) => {
  const w = await world();
  w.write({ '.bashrc': text, '.tue/setup.bash': 'echo original' });
  expect(await w.ok("tue bootstrap --yes >&2; tue bootstrap; bash -ic 'echo $SEEN'")).toBe(
    'Nothing to do.\ndev',
  );
  await w.ok('tue bootstrap --undo');
  expect([w.read('.bashrc'), w.read('.tue/setup.bash')]).toEqual([text, 'echo original']);
});

it('moves up a block that an earlier release put at the end', async () => {
  const w = await world();
  const text = 'source ~/.tue/setup.bash\nSEEN=$TUE_ENV\n';
  w.write({
    '.bashrc': `: # replaced by tue-env-ts: ${text}\n# >>> tue-env-ts >>>\n# <<< tue-env-ts <<<\n`,
    '.tue/setup.bash': 'echo original',
  });
  expect(await w.ok("tue bootstrap >&2; bash -ic 'echo $SEEN'; tue bootstrap --undo >&2")).toBe(
    'dev',
  );
  expect(w.read('.bashrc')).toBe(text);
});

it('takes an empty value for the default', async () => {
  const w = await world({ empty: true });
  const empty = "--create-virtualenv= --virtualenv-include-system-site-packages ''";
  expect(await w.ok(`tue bootstrap -n --ros-version= --ros-distro= --targets-repo= ${empty}`)).toBe(
    await w.ok('tue bootstrap -n'),
  );
  await w.ok(`tue-env init -n e ${empty} --targets-url= --virtualenv-install-setuptools=
    tue-env init e e --create-virtualenv=false
    tue-env init-venv -n e --include-system-site-packages= --install-setuptools=`);
  await w.fails('tue bootstrap --ros-versoin=', 2);
});
