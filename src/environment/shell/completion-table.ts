// The words that `shell/complete.bash` offers. The build writes them to dist/completion-table.bash.
import { shellQuote } from '../../base/text.js';
import { commandListSchema, type ListedCommand } from '../../schema/command-list.js';
import { PROGRAMS } from './programs.js';

/** The commands of this package. An alias is a command of its own. */
function listedCommands(manifest: unknown): ListedCommand[] {
  const { commands } = commandListSchema.parse(manifest);
  return Object.values(commands).flatMap((command) => [
    command,
    ...command.aliases.map((id) => ({ ...command, id })),
    ...command.hiddenAliases.map((id) => ({ ...command, id, hidden: true })),
  ]);
}

/** Takes oclif's manifest. */
export function completionTable(manifest: unknown): string {
  const table = new Map<string, Set<string>>();
  const add = (key: string, words: readonly string[]): unknown =>
    table.set(key, new Set([...(table.get(key) ?? []), ...words]));
  for (const command of listedCommands(manifest)) {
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
