import { describe, expect, it } from 'vitest';
import { withoutInstallations } from '../../../src/environment/shell/leave-behind.js';
import { cases } from '../../support/cases.js';
import { tinyWorld } from '../../support/isolated.js';
import { hooked, twoEnvironments } from '../../support/shells.js';
import { terminal } from '../../support/terminal.js';

const PLAIN = `mkdir -p plain/.env/setup; echo ~/plain > .tue/user/envs/plain
  echo 'export PATH=/plain/bin:$PATH CMAKE_PREFIX_PATH=/plain ROS_DOMAIN_ID=9' > plain/.env/setup/user_setup.bash`;
const SETTING = "echo 'export OF_BOX=yes' >> box/.env/setup/user_setup.bash";

describe('a shell of an isolated environment', () => {
  it('has nothing of the active environment, and leaves the outer shell as it was', async (context) => {
    const { w, ok, flags } = await tinyWorld(context);
    w.write({
      inner: `grep CODENAME /etc/os-release; echo "$TUE_ENV $OF_BOX [$ROS_DOMAIN_ID$CMAKE_PREFIX_PATH] $(type -t tue-get)"
        [[ $PATH != */plain/* ]] || echo leaked
        tue-env config set LATER 1 > /dev/null; echo "later $LATER"; exit 4`,
    });
    const script = `tue-env switch plain; env > before
      SHELL=/usr/bin/zsh tue-env switch box < inner 2>&1; echo "status $?"; env | diff before -`;
    const lines = await ok(
      `tue-env init box ~/box ${flags} >&2; ${SETTING}; ${PLAIN}; ${hooked('bash', script)}`,
    );
    expect(lines.split('\n')).toEqual([
      'tue: zsh is not installed here, so this is bash. To get zsh, run: sudo apt-get update && sudo apt-get install zsh',
      'VERSION_CODENAME=trixie',
      'box yes [] function',
      'later 1',
      'status 4',
    ]);
  });

  it('shows in the prompt, has job control, and is left by deactivate and by switch', async (context) => {
    const { w, as, ok, flags } = await tinyWorld(context);
    await ok(`tue-env init box ~/box ${flags}; ${PLAIN}
      echo '. ~/.tue/setup.bash; PS1="mine> "' > .bashrc`);
    const screen = terminal(w, as('SHELL=/bin/bash bash'));
    const type = (line: string) => screen.press(line, 'Enter');
    await screen.shows(/'box' is isolated, and not loaded here.*\nmine>/);
    type('tue env shell');
    await screen.shows(/\[box \w+ isolated\] mine>/);
    type('sh -c "echo \\$((6 * 7)); exec sleep 100"');
    await screen.shows(/^42$/m);
    screen.press('C-z');
    await screen.shows('Stopped');
    type('fg');
    await screen.shows(/fg\n.*sleep 100"\n/);
    screen.press('C-c');
    await screen.shows(/\^C\n\[box/);
    type('deactivate');
    await screen.shows(/exit\nmine>/);
    type('tue-env switch box');
    await screen.shows(/switch box\n\[box/);
    type('tue-env switch plain');
    await screen.shows(/switch plain\nexit\nmine>/);
    type('echo "in $TUE_ENV $ROS_DOMAIN_ID"; ls /etc/tue-root');
    await screen.shows(/in plain 9\n.*No such file/);
  });
});

describe('outside of an isolated environment', () => {
  /** Only the marker counts here, so `a` is an isolated environment whose root is gone. */
  async function withIsolatedDefault() {
    const w = await twoEnvironments('touch ~/ran');
    w.write({
      'env a/.env/system.json': '{ "version": 1, "os": "focal" }',
      '.tue/user/config/default_env': 'a\n',
    });
    return w;
  }

  it.for(cases(['bash'], ['zsh']))('%s names it, and loads none of its files', async (shell) => {
    const w = await withIsolatedDefault();
    const script = `tue-env current; tue-env config set X 1 > /dev/null; echo "$TUE_ENV_LOADED [$X$LAST]"
      tue-env switch a < /dev/null 2>&1; tue-env switch b; echo "$LAST [$TUE_ENV_LOADED]"`;
    expect(await w.ok(hooked(shell, script))).toMatch(
      /^a\nfalse \[\]\nerror: a script cannot switch to 'a'.*\n.*tue run a -- COMMAND.*\nb \[\]$/,
    );
    expect(w.has('ran')).toBe(false);
  });

  it('list and info show it, also with a damaged record', async () => {
    const w = await withIsolatedDefault();
    expect(await w.ok('tue env info')).toMatch(/System +isolated, focal; its root is gone/);
    w.write({ 'env a/.env/system.json': '{' });
    expect(JSON.parse(await w.ok('tue env list --json'))).toMatchObject([
      { name: 'a', isolated: true, os: null },
      { name: 'b', isolated: false },
    ]);
  });

  it('setup.bash fails, and says why, also where an earlier release wrote it', async () => {
    const w = await withIsolatedDefault();
    await w.ok('tue bootstrap; sed -i /TUE_ENV_LOADED/d .tue/setup.bash; tue bootstrap');
    const said = await w.fails("bash -c '. .tue/setup.bash && echo on'");
    expect(said).toContain("'a' is isolated, and not loaded here");
    expect(w.has('ran')).toBe(false);
  });
});

describe.for(cases(['bash'], ['zsh', 'fish']))('tue env shell with %s', (shell) => {
  it('runs its input in an ordinary environment, without bootstrap', async () => {
    const w = await twoEnvironments("alias greet='echo hello'");
    const script = `printf '%s\\n' greet 'echo $LAST' deactivate 'echo still here' | SHELL=${shell} tue env shell a`;
    expect(await w.ok(script)).toBe('hello\na');
    expect(w.has('.bashrc')).toBe(false);
  });
});

it('leaves behind a ROS and a venv that were sourced by hand, and keeps the choices of the user', () => {
  const variables = {
    HOME: '/home/r',
    PATH: '/home/r/venv/bin:/opt/ros/humble/bin:/home/r/bin:/usr/bin',
    AMENT_PREFIX_PATH: '/home/r/ws/install/arm:/opt/ros/humble:/usr',
    LD_LIBRARY_PATH: '/home/r/ws/install/arm/lib:/opt/ros/humble/lib',
    CMAKE_PREFIX_PATH: '/home/r/ws/install/arm:/home/r/mine',
    VIRTUAL_ENV: '/home/r/venv',
    ROS_DISTRO: 'humble',
    ROS_DOMAIN_ID: '7',
  };
  expect(withoutInstallations(variables)).toEqual({
    HOME: '/home/r',
    PATH: '/home/r/bin:/usr/bin',
    CMAKE_PREFIX_PATH: '/home/r/mine',
    ROS_DOMAIN_ID: '7',
  });
});
