import type { Command } from '@oclif/core';
import { shellQuote } from '../../base/text.js';
import { tueDir } from '../../environment/environment.js';
import { readText } from '../../host/files.js';
import { packageFile } from '../../host/paths.js';
import { PROGRAMS } from '../../environment/shell/programs.js';

export const SHELLS = ['bash', 'zsh'] as const;
export type Shell = (typeof SHELLS)[number];

/** `words`, on a command's class, are what its arguments complete to. */
function wordsOf(command: Command.Loadable): string[] {
  return Array.isArray(command.words) ? command.words.map(String) : [];
}

/** For `shell/complete.bash`. */
function completionTable(commands: readonly Command.Loadable[]): string {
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
      add(key, [...wordsOf(command), '--help']);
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

/** Complete in itself, so that a terminal still opens when this package has moved or gone. */
export function hookText(shell: Shell, commands: readonly Command.Loadable[]): string {
  const core = [script('activate.bash'), completionTable(commands), script('complete.bash')].join(
    '\n',
  );
  return [
    `# The ${shell} hook of tue-env-ts. 'tue bootstrap' writes it anew.`,
    `[[ \${TUE_DIR:-} ]] || TUE_DIR=${shellQuote(tueDir())}`,
    'export TUE_DIR',
    `_tue_node=${shellQuote(process.execPath)} _tue_main=${shellQuote(packageFile('bin/tue.js'))}`,
    `_tue_programs=(${[...PROGRAMS.keys()].join(' ')})`,
    shell === 'bash' ? core : `_tue_core=${shellQuote(core)}`,
    script(`hook.${shell}`),
    script('hook.sh'),
  ].join('\n');
}
