import { describe, expect, it } from 'vitest';
import { named } from '../../support/recipes.js';
import { hooked, SHELLS, twoEnvironments } from '../../support/shells.js';
import { terminal } from '../../support/terminal.js';
import { world } from '../../support/world.js';

const A = `declare -a only_bash=(x y); export FROM_ARRAY=\${only_bash[1]} ROS_DISTRO=noetic EMPTY= ODD=$'two\\nlines $(touch ~/ran) \\036x'
export PATH=/a/bin:$PATH:/a/last CMAKE_PREFIX_PATH=/a/one:/a/two PYTHONPATH=/a/py\${PYTHONPATH:+:$PYTHONPATH} FLAGS="$FLAGS -DA"
export REPLACED=by-a; unset DROPPED; alias greet='echo from a' mine='echo taken'; a-function() { echo "called $1"; }; export -f a-function`;
const START = { REPLACED: 'mine', DROPPED: 'mine', PYTHONPATH: '/mine', FLAGS: '-O2' };
const ENV = "env -0 | grep -zv '^_=' | sort -z | tr '\\0' '\\n'";

describe.each(SHELLS)('in %s', (shell) => {
  it('A, then B, then deactivate gives back the starting variables, and B has nothing of A', async () => {
    const w = await twoEnvironments(A, 'export PATH=/b/bin:$PATH ROS_DISTRO=jazzy');
    await w.ok("python3 -m venv --without-pip 'env a/.env/venv'");
    await w.ok(
      hooked(
        shell,
        `${ENV} > start; tue-env switch b; ${ENV} > b; tue-env switch a; ${ENV} > a; tue env switch b; ${ENV} > b-after-a; tue-env deactivate; ${ENV} > end`,
      ),
      START,
    );
    expect(w.read('a')).toMatch(/^FROM_ARRAY=y$/m);
    for (const line of [
      `VIRTUAL_ENV=${w.home}/env a/.env/venv`,
      'TUE_ENV_ROS_VERSION=1',
      `TUE_ENV_REPOS_DIR=${w.home}/env a/repos`,
      'LAST=a',
    ])
      expect(w.read('a').split('\n')).toContain(line);
    expect(w.read('b-after-a')).toBe(w.read('b'));
    expect(w.read('end')).toBe(w.read('start'));
    expect(w.has('ran')).toBe(false);
  });

  it('keeps what the user changed since, also inside lists', async () => {
    const w = await twoEnvironments(A);
    const script = `start=$PATH; tue-env switch a
      export PATH=/front:$PATH:/back CMAKE_PREFIX_PATH=/a/one:/between:/a/two PYTHONPATH=/mine:/more FLAGS="$FLAGS -g" REPLACED=again NEW=1
      tue-env deactivate; [[ $PATH == /front:$start:/back ]] && echo $CMAKE_PREFIX_PATH $PYTHONPATH $FLAGS $REPLACED $NEW $DROPPED`;
    expect(await w.ok(hooked(shell, script), START)).toBe(
      '/between /mine:/more -O2 -g again 1 mine',
    );
  });

  it('keeps an overridden variable through a refresh, and not through a switch', async () => {
    const w = await twoEnvironments('export EDITOR=nano', 'export EDITOR=nano');
    const script =
      'tue-env switch a; export EDITOR=emacs; tue-env config set X 1 >&2; echo $EDITOR; tue-env switch b; echo $EDITOR; tue-env deactivate; echo $EDITOR';
    expect(await w.ok(hooked(shell, script))).toBe('emacs\nnano\nemacs');
  });

  it('keeps through a refresh what the user set, unset and prepended, and adds what is new', async () => {
    const w = await twoEnvironments(
      `export URI=robot HOST=desk SAME=1 FLAGS="$FLAGS -DA" PYTHONPATH=/a\${PYTHONPATH:+:$PYTHONPATH}
      [ ! -e ~/built ] || export PYTHONPATH=/built:$PYTHONPATH
      alias greet='echo a' gone='echo a'`,
    );
    const show = 'echo $URI ${HOST-unset} $SAME $FLAGS $PYTHONPATH';
    const refresh = 'tue-env config set X 1 >&2';
    const script = `tue-env switch a; export URI=local SAME=2 FLAGS=-O0 PYTHONPATH=/front:$PYTHONPATH:/back; unset HOST
      alias greet='echo mine'; unalias gone
      ${refresh}; ${show}; touch built; ${refresh}; ${refresh}; ${show}; alias gone || alias greet
      tue-env deactivate; echo $PYTHONPATH`;
    expect((await w.ok(hooked(shell, script), { ...START, SAME: '1' })).split('\n')).toEqual([
      'local unset 2 -O0 /front:/a:/mine:/back',
      'local unset 2 -O0 /front:/built:/a:/mine:/back',
      expect.stringContaining("greet='echo mine'"),
      '/front:/mine:/back',
    ]);
  });

  it('lets the aliases and functions of setup files change variables and the folder', async () => {
    const w = await twoEnvironments(`export URI=robot OLD=1; place=/usr
      _master() { export URI=$1-$URI; unset OLD; cd /tmp; return 3; }
      alias core='_master "new one"' visit='cd $place' more='source ~/more.bash'`);
    w.write({ 'more.bash': 'export MORE=${BASH_SOURCE[0]##*/}' });
    const script = `[[ -z $BASH_VERSION ]] || shopt -s expand_aliases; tue-env switch a; export URI=mine
      eval core; echo $? $URI \${OLD-unset} $PWD; eval 'visit; more'; echo $PWD $MORE
      tue-env deactivate; echo \${place-unset} \${LAST-unset}`;
    expect(await w.ok(hooked(shell, script))).toBe(
      '3 new one-mine unset /tmp\n/usr more.bash\nunset unset',
    );
  });

  it('gives the aliases and functions of setup files, and takes them away again', async () => {
    const w = await twoEnvironments(A);
    const script = `alias mine='echo mine'; tue-env switch a; a-function x; alias greet mine; tue-env switch b; alias greet || type a-function > /dev/null || alias mine`;
    expect((await w.ok(hooked(shell, script))).replaceAll('alias ', '')).toBe(
      "called x\ngreet='echo from a'\nmine='echo taken'\nmine='echo mine'",
    );
  });

  it('leaves nothing of a default environment, also in a shell started from one that had it', async () => {
    const w = await twoEnvironments(A);
    const seen = await w.ok(
      `tue-env set-default a; ${hooked('bash', hooked(shell, `echo "first $LAST"; tue-env switch b; ${ENV}`))}`,
      START,
    );
    expect(seen).toContain('first a');
    expect(seen.split('first a')[1]).not.toMatch(/\/a\/|env a|noetic|by-a/);
    // zsh passes on the functions that a bash above it has exported, and has no way to drop them.
    if (shell === 'bash') expect(seen).not.toContain('a-function');
  });

  it.each(['exit 1', 'set -eu; false; : $NOT_SET', 'if then', 'exec false', 'f() { exit; }; f'])(
    'survives the setup file %j, and loads the next',
    async (setup) => {
      const w = await twoEnvironments(setup);
      expect(await w.ok(hooked(shell, 'false; echo "$LAST $NOT_SET"'), { TUE_ENV: 'a' })).toBe(
        'a ',
      );
    },
  );

  it('reads a setup file that was saved on Windows, and starts without an environment whose folder is gone', async () => {
    const w = await twoEnvironments('\uFEFFexport SEEN=yes\r\n');
    expect(await w.ok(`rm -r 'env b'; ${hooked(shell, 'echo "$SEEN."')}`, { TUE_ENV: 'a' })).toBe(
      'yes.',
    );
    expect(await w.says(hooked(shell, 'echo "alive $TUE_ENV"'), { TUE_ENV: 'b' })).toMatch(
      /'b' cannot be loaded.*\nalive $/,
    );
  });

  it('is refreshed after install, config and remove, with setup files in dependency order', async () => {
    const w = await world();
    w.targets({
      top: named('target zlib'),
      'top/setup': 'export ORDER="$ORDER top"',
      zlib: '',
      'zlib/setup': 'export ORDER="$SETTING zlib"',
    });
    const script =
      'set -eu; for step in "get install top" "env config set SETTING set" "get remove top"; do eval "tue $step" >&2; echo "${ORDER:-none}"; done';
    expect(await w.ok(hooked(shell, script))).toBe(' zlib top\nset zlib top\nnone');
  });

  it('changes folders, and is deactivated when the active environment is removed', async () => {
    const w = await world();
    const script =
      'tue-env targets > /dev/null; pwd; tue-env cd dev .env > /dev/null; pwd; cd; tue-env rm dev >&2; echo "${TUE_ENV:-none} ${TUE_ENV_ROS_DISTRO:-none}"';
    expect(await w.ok(hooked(shell, script))).toBe(`${w.targetsDir}\n${w.dir}/.env\nnone none`);
    expect([
      w.has('.tue/user/config/default_env'),
      w.list('.').filter((name) => name.startsWith('dev')),
    ]).toEqual([false, [expect.stringMatching(/^dev\.\d{4}-/)]]);
  });

  it('starts no Node in a new terminal, shows the tag, and completes commands, flags and names', async () => {
    const w = await world();
    w.targets({ 'ros-navigation': '', 'ros-$(touch ran)': '' });
    w.write({ [`.${shell}rc`]: "PS1='> '\n", 'dev/system/src/my_package/': '' });
    await w.ok(
      `tue bootstrap --shell ${shell} --prompt; tue env net localhost; rm ../bin/node; sed -i 's#^_tue_node=[^ ]*#_tue_node=#' .tue/user/shell/*`,
    );
    w.program('node', `exec ${process.execPath} "$@"`);
    const screen = terminal(w, `${shell} -i`);
    await screen.shows('[dev jazzy localhost] >');
    for (const [typed, completed] of [
      ['tue-get ins\t', 'tue-get install'],
      ['tue get install ros-n\t--kee\t', 'tue get install ros-navigation --keep-going'],
      ['tue-get show --en\td\tros-\tn\t', 'tue-get show --env=dev ros-navigation'],
      ['tue-env sw\t\t', 'tue-env switch dev'],
      ['tue-make my\t', 'tue-make my_package'],
    ]) {
      screen.press('C-u', typed);
      await screen.shows(`> ${completed}`);
    }
    expect([w.calls(), w.has('ran')]).toEqual([[], false]);
    screen.press('C-u', 'tue-env deactivate', 'Enter');
    await screen.shows(/^>\s*$/m);
  });
});

it("in bash, restores the shell's own variables, functions and completions", async () => {
  const w = await twoEnvironments(
    'PLAIN=a; list=(1 2); export QUIET; mine() { echo a; }; complete -W x tool; PS1="a $PS1"',
  );
  const script =
    'PS1=p QUIET=q list=(0); mine() { echo mine; }; tue-env switch a; tue-env deactivate; mine; declare -p PS1 QUIET list PLAIN; complete -p tool; :';
  expect(await w.ok(hooked('bash', script))).toBe(
    'mine\ndeclare -- PS1="p"\ndeclare -- QUIET="q"\ndeclare -a list=([0]="0")',
  );
});

it("in bash, keeps the user's prompt and functions through a refresh", async () => {
  const w = await twoEnvironments('PLAIN=a; mine() { echo a; }; PS1="a $PS1"');
  const script =
    'PS1=p; tue-env switch a; PS1="my $PS1" PLAIN=b; mine() { echo mine; }; for n in 1 2; do tue-env config set X $n >&2; done; mine; echo $PS1 $PLAIN';
  expect(await w.ok(hooked('bash', script))).toBe('mine\nmy a p b');
});

it('tue env run runs an alias with its arguments as given', async () => {
  const w = await twoEnvironments(`speak() { printf '<%s>' "$@"; return 7; }
    alias greet='speak hello' loop='for n in 1 2; do echo $n; done' sh='sh -c' parent="sh 'echo \\$PPID'"`);
  expect(await w.sh("tue env run a -- greet 'two words' '$HOME;'")).toMatchObject({
    status: 7,
    stdout: '<hello><two words><$HOME;>',
  });
  expect(await w.ok('tue env run a -- loop')).toBe('1\n2');
  // No bash stays between us and the program, so signals reach the program.
  expect(await w.ok('echo $$; exec tue env run a -- parent')).toMatch(/^(\d+)\n\1$/);
});

it('without the hook, switch says what to do, and cd prints the folder', async () => {
  const w = await world();
  expect(await w.fails('tue-env switch dev')).toContain('tue bootstrap');
  expect(await w.ok('tue-env cd')).toBe(w.dir);
  expect(await w.fails('tue-env cd dev ../..')).toContain('not in the environment');
});
