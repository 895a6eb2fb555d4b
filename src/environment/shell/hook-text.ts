import { shellQuote } from '../../base/text.js';
import { readText } from '../../host/files.js';
import { packageFile } from '../../host/paths.js';
import { commandListSchema, type ListedCommand } from '../../schema/command-list.js';
import { parseJson } from '../../schema/json.js';
import { tueDir } from '../environment.js';
import { PROGRAMS } from './programs.js';

export const SHELLS = ['bash', 'zsh', 'fish'] as const;
export type Shell = (typeof SHELLS)[number];

/** Marks a `setup.bash` as ours. The version of the format follows. */
export const SETUP_MARK = '# Written by tue-env-ts, format';

/** The commands of this package. An alias is a command of its own. */
function listedCommands(): ListedCommand[] {
  const file = packageFile('oclif.manifest.json');
  const { commands } = parseJson(readText(file) ?? '', commandListSchema, file, 'file');
  return Object.values(commands).flatMap((command) => [
    command,
    ...command.aliases.map((id) => ({ ...command, id })),
    ...command.hiddenAliases.map((id) => ({ ...command, id, hidden: true })),
  ]);
}

/** For `shell/complete.bash`. */
function completionTable(commands: readonly ListedCommand[]): string {
  const table = new Map<string, Set<string>>();
  const add = (key: string, words: readonly string[]): unknown =>
    table.set(key, new Set([...(table.get(key) ?? []), ...words]));
  for (const command of commands) {
    const parts = ['tue', ...command.id.split(':')];
    const keys = [parts.join(' '), ...(command.isDefault ? [parts.slice(0, -1).join(' ')] : [])];
    if (!command.hidden) {
      parts.slice(1).forEach((part, index) => add(parts.slice(0, index + 1).join(' '), [part]));
    }
    for (const key of keys) {
      add(key, [...command.words, '--help']);
      for (const flag of Object.values(command.flags).filter(({ hidden }) => !hidden)) {
        if (flag.type === 'boolean') {
          add(key, [`--${flag.name}`, ...(flag.allowNo ? [`--no-${flag.name}`] : [])]);
        } else {
          add(key, [`--${flag.name}=`]);
          for (const spelled of [`--${flag.name}`, ...(flag.char ? [`-${flag.char}`] : [])]) {
            add(`${key} ${spelled}`, flag.name === 'env' ? ['@envs'] : (flag.options ?? []));
          }
        }
      }
    }
  }
  for (const [name, words] of PROGRAMS) {
    add(`program ${name}`, ['tue', ...words.filter((word) => !word.startsWith('-'))]);
  }
  const rows = [...table].map(
    ([key, words]) => `[${shellQuote(key)}]=${shellQuote([...words].join(' '))}`,
  );
  return `declare -gA _tue_words_of=(\n${rows.sort().join('\n')}\n)\n`;
}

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
  return [completionTable(listedCommands()), ...scripts].join('\n');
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
