import { toConfiguredId, type Config, type Interfaces } from '@oclif/core';
import { TueError } from '../base/error.js';
import { closest } from '../base/suggest.js';

export interface Route {
  /** The command or topic that the leading words name, such as `get:install`. Empty for none. */
  id: string;
  rest: string[];
}

/**
 * Takes the leading words that oclif knows as a command, an alias or a topic. oclif's own router
 * would also take a stray argument into the name, and then report a missing command.
 */
export function route(config: Config, words: readonly string[]): Route {
  let id = '';
  const rest = [...words];
  for (const word of words) {
    const longer = id === '' ? word : `${id}:${word}`;
    if (!config.findCommand(longer) && !config.findTopic(longer)) break;
    id = longer;
    rest.shift();
  }
  return { id, rest };
}

/** The command that a topic's bare name stands for, as `tue make` does for `tue make build`. */
export function defaultCommandOf(config: Interfaces.Config, topic: string): string | undefined {
  const topicOf = (id: string): string => id.replace(/:[^:]+$/, '');
  return config.commands.find(({ id, isDefault }) => isDefault && topicOf(id) === topic)?.id;
}

/** A similar name in the same topic, or else the same name in another topic. */
function intendedCommand(config: Config, prefix: string, word: string): string | undefined {
  const names = config.commandIDs
    .filter((id) => id.startsWith(prefix))
    .map((id) => id.slice(prefix.length).split(':')[0] ?? '');
  const similar = closest(word, names);
  if (similar !== undefined) return prefix + similar;
  return config.commandIDs.find((id) => id.endsWith(`:${word}`));
}

export function unknownCommand(config: Config, topic: string, word: string): TueError {
  const asTyped = (id: string): string => `${config.bin} ${toConfiguredId(id, config)}`.trim();
  const prefix = topic === '' ? '' : `${topic}:`;
  const intended = intendedCommand(config, prefix, word);
  const message = word.startsWith('-')
    ? `a command must come before '${word}'`
    : `there is no command '${asTyped(prefix + word)}'`;
  const hint =
    intended === undefined
      ? `See '${asTyped(topic)} --help'.`
      : `Did you mean '${asTyped(intended)}'?`;
  return new TueError('usage', message, { hint });
}
