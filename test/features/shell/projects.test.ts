import { describe, expect, it } from 'vitest';
import { shellQuote } from '../../../src/base/text.js';
import { hookText, type Shell } from '../../../src/environment/shell/hook-text.js';
import { cases } from '../../support/cases.js';
import { twoEnvironments } from '../../support/shells.js';
import { hostIn, syncedProject } from '../../support/synced-project.js';
import type { World } from '../../support/world.js';

const A = 'export PATH=/a/bin:$PATH URI=robot GONE=1; alias greet="echo a" wave="echo a"';
const P = 'export PATH=/p/bin:$PATH URI=p WHO=p; echo loading; alias only-p=true';
/** Without the notes of the activation. The scripts here are also fish. */
const ENV = "env | grep -Ev '^(_|OLDPWD|_TUE_(SET|WAS)_[A-Z_]*)=' | sort";
const SHOW = 'echo "$TUE_ENV/$WHO"';
/** What the shell does before a prompt. */
const PROMPT: Record<Shell, string> = {
  bash: 'eval "$PROMPT_COMMAND"',
  zsh: '_tue_follow_in_zsh',
  fish: '_tue_follow',
};

async function setUp() {
  const w = await twoEnvironments(A);
  hostIn(w);
  w.write({
    '.tue/user/config/default_env': 'a\n',
    ...Object.fromEntries(Object.keys(PROMPT).map((s) => [`hook.${s}`, hookText(s as Shell)])),
  });
  return w;
}

function inShell(shell: Shell, script: string) {
  return `${shell} -c ${shellQuote(`source ~/hook.${shell}\n${script}`)}`;
}

async function linesOf(w: World, shell: Shell, script: string) {
  return (await w.ok(inShell(shell, script))).split('\n');
}

describe.each(cases<Shell>(['bash', 'zsh'], ['fish']))('in %s', (shell) => {
  it("follows cd through nested projects and links, and gives back what was active with the user's changes", async () => {
    const w = await setUp();
    await syncedProject(w, 'p', P);
    await syncedProject(w, "p/it's [é]/p", 'export WHO=inner');
    await w.ok('ln -s p/src/deep link');
    const unset = shell === 'fish' ? 'set -e' : 'unset';
    const script = `export URI=mine PATH="/front:$PATH"; ${unset} GONE; ${ENV} > start
      cd link; ${SHOW}; echo "$URI:$LAST"; cd ~/p/"it's [é]"/p/src; ${SHOW}; cd; ${ENV} > end`;
    expect(await linesOf(w, shell, script)).toEqual(['project:p/p', 'p:', 'project:p/inner']);
    expect(w.read('end')).toBe(w.read('start'));
  });

  it('runs no file of an untrusted project, says so once, and activates after tue env trust', async () => {
    const w = await setUp();
    const ran = 'touch ~/ran; export WHO=p';
    await syncedProject(w, 'p', ran, { trusted: false });
    w.write({ 'p/.tue/.env/setup/user_setup.bash': ran, 'p/.tue/.env/venv/bin/activate': ran });
    const script = `cd p; ${PROMPT[shell]}; cd src; ${PROMPT[shell]}; ${SHOW}; test -e ~/ran || echo clean
      tue env trust > /dev/null; ${SHOW}; rm -r ~/.tue/user/trusted; ${PROMPT[shell]}; ${SHOW}`;
    const notice = expect.stringMatching(
      /^tue: the project in .*\/p is not trusted.*'tue env trust'/,
    );
    expect((await w.says(inShell(shell, script))).split('\n')).toEqual([
      notice,
      'a/',
      'clean',
      'project:p/p',
      notice,
      'a/',
    ]);
  });

  it('starts no process at a prompt or a cd, outside a project and within one', async () => {
    const w = await setUp();
    await syncedProject(w, 'p', P);
    const moves = (to: string) =>
      `test -e /watch; ${PROMPT[shell]}; cd ${to}; ${PROMPT[shell]}; cd ..; test -e /unwatch`;
    const script = `${moves('"env a"')}; cd p; ${moves('src/deep')}; ${SHOW}`;
    // Without -f, strace sees only the shell itself.
    const trace = `strace -o calls -e trace=%process,%file ${inShell(shell, script)}`;
    expect(await w.ok(trace)).toBe('project:p/p');
    const watched = w.read('calls').match(/"\/watch"[^]*?"\/unwatch"/g);
    expect(watched).toHaveLength(2);
    expect(w.read('calls')).toMatch(/^(clone3?|v?fork)\(/m);
    expect(watched?.join()).not.toMatch(/^(clone3?|v?fork|execve)\(/m);
  });
});

describe.each(cases<Shell>(['bash'], ['zsh', 'fish']))('in %s', (shell) => {
  it('starts in a project, and lets a child shell leave it', async () => {
    const w = await setUp();
    await syncedProject(w, 'p', P);
    const child = `sh -c ${shellQuote(`cd; exec ${shell} ~/child`)}`;
    w.write({ child: `source ~/hook.${shell}; ${SHOW}` });
    const script = inShell(shell, `${SHOW}; ${child}; cd; ${SHOW}`);
    expect((await w.ok(`cd p/src; TUE_ENV=b ${script}`)).split('\n').slice(-3)).toEqual([
      'project:p/p',
      'b/',
      'b/',
    ]);
  });

  it('loads no setup file that a pull has changed', async () => {
    const w = await setUp();
    await syncedProject(w, 'p', P);
    const script = `cd p; echo 'touch ~/ran' > targets/top/setup; tue-env config set X 1 >&2; ${SHOW}; cd; cd p; ${SHOW}`;
    const { stdout, stderr } = await w.sh(inShell(shell, script));
    expect([stdout, w.has('ran')]).toEqual(['a/\na/', false]);
    expect(stderr).toContain('files in its targets folder have changed');
  });

  it('lets deactivate and switch hold within a project, whose commands still mean it', async () => {
    const w = await setUp();
    await syncedProject(w, 'p', P);
    const script = `cd p; tue-env deactivate; cd src; ${SHOW}; tue-env switch; ${SHOW}
      tue-env switch b; tue-env current; cd ..; ${SHOW}; cd; ${SHOW}`;
    expect(await linesOf(w, shell, script)).toEqual(['/', 'project:p/p', 'project:p', 'b/', 'b/']);
    expect(w.read('.tue/user/config/default_env')).toBe('a\n');
  });
});

it.each(cases<Shell>(['bash'], ['zsh']))(
  "in %s, follows in a subshell and under set -eu, and keeps the script's input, output and aliases",
  async (shell) => {
    const w = await setUp();
    await syncedProject(w, 'p', `${P}; read -r eaten`);
    const script = `set -eu; alias greet='echo mine'; echo "$(cd p && pwd)"; echo $TUE_ENV
      { cd p; read -r line; } <<< kept; echo $line $WHO; cd nowhere 2> /dev/null || echo failed
      cd; alias greet wave; alias only-p 2> /dev/null || echo gone`;
    expect((await w.ok(inShell(shell, script))).replaceAll('alias ', '').split('\n')).toEqual([
      `${w.home}/p`,
      'a',
      'kept p',
      'failed',
      "greet='echo mine'",
      "wave='echo a'",
      'gone',
    ]);
  },
);

it.each([`'echo "first $?";'`, `('echo "first $?"' :)`])(
  'in bash, keeps the PROMPT_COMMAND %s, the status, and a cd of the user',
  async (command) => {
    const w = await setUp();
    await syncedProject(w, 'p', P);
    w.write({
      rc: `PS1='status $?\\n' PROMPT_COMMAND=${command}; cd() { builtin cd "$@"; echo own; }
        source ~/hook.bash; source ~/hook.bash; set -eu`,
      typed: `(exit 7) && :\ncd p\n${SHOW}\n`,
    });
    const screen = await w.says('bash --rcfile rc --noediting -i < typed');
    expect(screen).toMatch(/first 7\nstatus 7\nown\n[^]*project:p\/p/);
  },
);

it("completes the project's targets without running its files", async () => {
  const w = await setUp();
  await syncedProject(w, 'p', 'touch ~/ran', { trusted: false });
  w.write({ 'p/.tue/.env/targets/own-$(touch ran)/': '' });
  const script = `builtin cd p/src; COMP_LINE='tue-get install own' COMP_POINT=19 _tue_complete; echo "$COMPREPLY"`;
  expect(await w.ok(inShell('bash', script))).toBe(String.raw`own-\$\(touch\ ran\)`);
  expect([w.has('ran'), w.has('p/src/ran')]).toEqual([false, false]);
});

it('keeps the project for a program of tue run that loads the hook in another folder', async () => {
  const w = await setUp();
  await syncedProject(w, 'p', 'export WHO=p');
  const script = `cd p; tue run bash -c ${shellQuote(`cd; source ~/hook.bash; ${SHOW}`)}`;
  expect(await linesOf(w, 'bash', script)).toEqual(['project:p/p']);
});
