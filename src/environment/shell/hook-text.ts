import { shellQuote } from '../../base/text.js';
import { readText } from '../../host/files.js';
import { packageFile } from '../../host/paths.js';
import { tueDir } from '../environment.js';
import { PROGRAMS } from './programs.js';

export const SHELLS = ['bash', 'zsh', 'fish'] as const;
export type Shell = (typeof SHELLS)[number];

/** Marks a `setup.bash` as ours. The version of the format follows. */
export const SETUP_MARK = '# Written by tue-env-ts, format';

function script(name: string): string {
  return readText(packageFile('shell', name)) ?? '';
}

export function mainScript(): string {
  return packageFile('bin/tue.js');
}

/** Defines `_tue_launch` for this installation. */
function launchText(): string {
  const places = `_tue_node=${shellQuote(process.execPath)} _tue_main=${shellQuote(mainScript())}`;
  return `${places}\n${script('launch.sh')}`;
}

/** Within fish's single quotes, a backslash escapes a quote or another backslash. */
export function fishQuote(text: string): string {
  return `'${text.replace(/['\\]/g, '\\$&')}'`;
}

function programNames(): string {
  return [...PROGRAMS.keys()].join(' ');
}

function completionText(): string {
  const scripts = ['find-project.sh', 'complete.bash'].map(script);
  return [readText(packageFile('dist/completion-table.bash')), ...scripts].join('\n');
}

function fishHookParts(): string[] {
  const scripts = ['activate.bash', 'invoke.bash', 'project.sh', 'hook.sh', 'for-fish.bash'].map(
    script,
  );
  const completion = `${script('activate.bash')}\n${completionText()}`;
  return [
    `test -n "$TUE_DIR"; or set -g TUE_DIR ${fishQuote(tueDir())}`,
    'set -gx TUE_DIR $TUE_DIR',
    `set -g _tue_programs ${programNames()}`,
    `set -g _tue_launcher ${fishQuote(launchText())}`,
    `set -g _tue_core ${fishQuote(scripts.join('\n'))}`,
    `set -g _tue_completion ${fishQuote(completion)}`,
    script('project.fish'),
    script('hook.fish'),
  ];
}

function bashOrZshHookParts(shell: Shell): string[] {
  const core = `${script('activate.bash')}\n${completionText()}`;
  return [
    `[[ \${TUE_DIR:-} ]] || TUE_DIR=${shellQuote(tueDir())}`,
    'export TUE_DIR',
    launchText(),
    `_tue_programs=(${programNames()})`,
    shell === 'bash' ? core : `_tue_core=${shellQuote(`${core}\n${script('invoke.bash')}`)}`,
    ...(shell === 'zsh' ? [script('find-project.sh')] : []),
    script('project.sh'),
    script(`hook.${shell}`),
    script('hook.sh'),
    '_tue_start\n',
  ];
}

/** Complete in itself, so that a terminal still opens when this package has moved or gone. */
export function hookText(shell: Shell): string {
  const heading = `# The ${shell} hook of tue-env-ts. 'tue bootstrap' writes it anew.`;
  const parts = shell === 'fish' ? fishHookParts() : bashOrZshHookParts(shell);
  return [heading, ...parts].join('\n');
}

/** Runs the program whose name the launcher has. */
export function launcherText(): string {
  return `#!/bin/sh\n${launchText()}\n_tue_launch "\${0##*/}" "$@"\n`;
}

/** Names no installation, so that the file stays right after an upgrade. */
export function setupText(): string {
  return `${SETUP_MARK} 1.\n_tue_dir=${shellQuote(tueDir())}\n${script('setup.bash')}`;
}
