import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { shellQuote } from '../../../src/base/text.js';
import { twoEnvironments } from '../../support/shells.js';
import { terminal } from '../../support/terminal.js';
import { world, type World } from '../../support/world.js';

const FISH = (process.env.PATH ?? '')
  .split(':')
  .map((dir) => `${dir}/fish`)
  .find((file) => fs.existsSync(file));

/** A command that runs a script in a fish that has loaded the hook. */
function hooked(script: string) {
  return `${FISH} -c ${shellQuote(`tue shell-init fish | source\n${script}`)}`;
}

/** Without this folder, an interactive fish starts to read all man pages in the background. */
function skipManPages(w: World) {
  w.write({
    '.local/share/fish/generated_completions/': '',
    '.cache/fish/generated_completions/': '',
  });
}

const ENV = "env -0 | grep -zv '^_=' | sort -z | tr '\\0' '\\n'";
const RELOAD = 'tue-env config set X 1 >/dev/null 2>&1';

describe.skipIf(!FISH)('in fish (skipped where fish is not on PATH)', () => {
  it('takes over odd values and path lists, and deactivate gives back the starting variables', async () => {
    const w = await twoEnvironments(
      String.raw`export ODD=$'it\'s "two"\nlines\\ (touch ran) $HOME *\n' EMPTY= REPLACED=a LISTPATH=/a::/b:
      export PATH="/a b/bin:$PATH:" version=1 status=2 umask=777 argv=x SAVED=a; unset DROPPED KEPT`,
    );
    const script = `set -Ux SAVED mine; set -Ux KEPT mine; set -gx LIST x y; umask 022; ${ENV} > start
      tue-env switch a; printenv ODD > odd; printenv EMPTY LISTPATH SAVED; echo $PATH[1] (count $LIST) (umask)
      tue-env switch b; tue-env deactivate; ${ENV} > end; set -qg SAVED; or set -qU KEPT; and echo $KEPT`;
    expect(await w.says(hooked(script), { REPLACED: 'mine', DROPPED: 'mine' })).toMatch(
      /^\n\/a::\/b:\na\n\/a b\/bin 2 0022\n(.*\n)*mine$/m,
    );
    expect(w.read('odd')).toBe('it\'s "two"\nlines\\ (touch ran) $HOME *\n\n');
    expect(w.read('end')).toBe(w.read('start'));
  });

  it('keeps through a reload what the user set, erased and prepended, and adds what is new', async () => {
    const w = await twoEnvironments(`export URI=robot HOST=desk SAME=1 PYTHONPATH=/a:$PYTHONPATH
      [ ! -e ~/built ] || export PYTHONPATH=/built:$PYTHONPATH
      alias greet='echo a' gone='echo a'`);
    const script = `set -gx URI local; set -gx SAME 2; set -p PYTHONPATH /front; set -e HOST
      alias greet 'echo mine'; functions -e gone; touch built; ${RELOAD}
      echo $URI $SAME "[$HOST]" $PYTHONPATH; functions -q gone; or greet
      tue-env deactivate; echo $PYTHONPATH; greet`;
    expect(await w.ok(hooked(script), { TUE_ENV: 'a', SAME: '1', PYTHONPATH: '/mine' })).toBe(
      'local 2 [] /front /built /a /mine\nmine\n/front /mine\nmine',
    );
  });

  it('runs the aliases and functions of setup files, and takes them away again', async () => {
    const w = await twoEnvironments(`export URI=robot OLD=1; place=/usr
      master() { export URI=$1-$URI; unset OLD; cd /tmp; return 3; }
      quit() { exit 4; }
      alias core='master "new one"' visit='cd $place' mine='printf "<%s>"' count=false leave='tue-env switch b'`);
    const script = `function mine; echo mine; end; tue-env switch a; set URI mine
      core; echo $status $URI "[$OLD]" $PWD; visit; quit; echo $status $PWD; mine 'a b' '' '$HOME;'; count x
      leave; echo $LAST; functions -q core master; or mine; find $TMPDIR -type f -name "tmp.*"`;
    expect(await w.ok(hooked(script))).toBe(
      '3 new one-mine [] /tmp\n4 /usr\n<a b><><$HOME;>1\nb\nmine',
    );
  });

  it('reloads after an install, changes folders, and passes on the status', async () => {
    const w = await world({ folder: "it's here" });
    w.targets({ top: '', 'top/setup': 'export SEEN=yes; exit 1' });
    const script = `tue-get install top >&2; echo $status $SEEN; tue nonsense; echo $status
      tue-env targets >/dev/null; pwd`;
    expect(await w.ok(hooked(script))).toBe(`0 yes\n2\n${w.targetsDir}`);
  });

  it('is hooked by bootstrap, checked by doctor, and unhooked by --undo', async () => {
    const w = await world();
    const variables = { SHELL: '/usr/bin/fish', XDG_CONFIG_HOME: `${w.home}/config` };
    const text = '# bass source ~/.tue/setup.bash\nset -g mine 1\n';
    skipManPages(w);
    w.write({ 'config/fish/config.fish': text });
    expect(await w.ok('tue bootstrap -n', variables)).toContain('config/fish/config.fish');
    expect(await w.ok('tue bootstrap; tue doctor || true', variables)).toMatch(/^ok +hook$/m);
    const shells = `${FISH} -ic 'echo $TUE_ENV > new'; ${FISH} -c 'echo $TUE_ENV > script'`;
    await w.ok(`${shells}; tue bootstrap --undo`, variables);
    expect(['new', 'script', 'config/fish/config.fish'].map((file) => w.read(file))).toEqual([
      'dev\n',
      '\n',
      text,
    ]);
    expect([w.has('.tue/user/shell/hook.fish'), w.has('.bashrc')]).toEqual([false, false]);
  });

  it('starts no Node in a new terminal, shows the tag, and completes commands, flags and names', async () => {
    const w = await world();
    skipManPages(w);
    w.targets({ 'ros-navigation': '', 'ros-(touch ran)': '' });
    w.write({
      '.config/fish/config.fish': `set -g fish_autosuggestion_enabled 0; function fish_prompt; echo "$status> "; end\n`,
      'some-file': '',
    });
    await w.ok(
      "tue bootstrap --shell fish --prompt; rm ../bin/node; sed -i 's#_tue_node=[^ ]*#_tue_node=#' .tue/user/shell/*",
    );
    w.program('node', `exec ${process.execPath} "$@"`);
    const screen = terminal(w, `${FISH} -i`);
    await screen.shows('[dev jazzy] 0>');
    for (const [typed, completed] of [
      ['tue-get ins\t', 'tue-get install'],
      ['tue get install ros-n\t--kee\t', 'tue get install ros-navigation --keep-going'],
      ['tue-get show --en\td\tros-n\t', 'tue-get show --env=dev ros-navigation'],
      ['tue-env sw\t\t', 'tue-env switch dev'],
      ['tue env run -- cat some-\t', 'tue env run -- cat some-file'],
    ]) {
      screen.press('C-u', typed);
      await screen.shows(`> ${completed}`);
    }
    expect([w.calls(), w.has('ran')]).toEqual([[], false]);
    screen.press('C-u', 'tue-env deactivate; false', 'Enter');
    await screen.shows(/^1>\s*$/m);
  });
});
