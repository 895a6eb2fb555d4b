import { Config, Help, settings } from '@oclif/core';
import { TueError } from '../base/error.js';
import { closest } from '../base/suggest.js';
import '../host/calling-shell.js';
import { watchOutputs } from '../host/outputs.js';
import { packageFile } from '../host/paths.js';
import { spareUserFolders } from '../host/user.js';
import { failuresOf, reportFailure } from './failure.js';
import { ownWords } from './own-words.js';

const HELP = ['--help', '-h'];

/** The longest run of leading words that names a command or a topic. */
function route(config: Config, words: readonly string[]): { id: string; rest: string[] } {
  let length = 0;
  const isKnown = (id: string): boolean =>
    config.commandIDs.some((known) => known === id || known.startsWith(`${id}:`));
  while (length < words.length && isKnown(words.slice(0, length + 1).join(':'))) length++;
  return { id: words.slice(0, length).join(':'), rest: words.slice(length) };
}

function unknownCommand(config: Config, topic: string, word: string): TueError {
  const prefix = topic === '' ? '' : `${topic}:`;
  const spelled = (id: string): string => `tue ${id.replaceAll(':', ' ')}`.trim();
  const names = config.commandIDs
    .filter((id) => id.startsWith(prefix))
    .map((id) => id.slice(prefix.length).split(':')[0] ?? '');
  const near = closest(word, names);
  const meant =
    near === undefined ? config.commandIDs.find((id) => id.endsWith(`:${word}`)) : prefix + near;
  return new TueError(
    'usage',
    word.startsWith('-')
      ? `a command must come before '${word}'`
      : `there is no command '${spelled(prefix + word)}'`,
    {
      hint:
        meant === undefined
          ? `See '${spelled(topic)} --help'.`
          : `Did you mean '${spelled(meant)}'?`,
    },
  );
}

async function dispatch(words: readonly string[]): Promise<void> {
  settings.enableAutoTranspile = false;
  const config = await Config.load({
    root: packageFile(),
    userPlugins: false,
    devPlugins: false,
    jitPlugins: false,
  });
  const { id: named, rest } = route(
    config,
    words[0] === 'help' ? [...words.slice(1), '--help'] : words,
  );
  const id =
    config.commands.find(
      (command) => command.isDefault && command.id.replace(/:[^:]+$/, '') === named,
    )?.id ?? named;
  const isCommand = config.commandIDs.includes(id);
  const own = ownWords(rest, config.findCommand(id));
  const [first] = rest;
  if (first === '--version' && !config.commandIDs.includes(named))
    process.stdout.write(`${config.name} ${config.version}\n`);
  else if (
    own.some((word) => HELP.includes(word)) ||
    (!isCommand && (first === undefined || first === 'help'))
  ) {
    await new Help(config).showHelp(id === '' ? [] : id.split(':'));
    if (first === undefined) process.exitCode = 2;
  } else if (isCommand) await config.runCommand(id, rest);
  else throw unknownCommand(config, id, first ?? '');
}

/**
 * Node 20 optimises a function long before a run of a second can profit, on cores that git needs. This leaves the
 * optimiser to code that is really hot. It waits, since quick commands need none of it; later versions have other flags.
 */
function optimiseLater(): void {
  if (!process.versions.node.startsWith('20.')) return;
  const tune = async (): Promise<void> =>
    (await import('node:v8')).setFlagsFromString('--interrupt-budget=4000000');
  setTimeout(() => void tune(), 100).unref();
}

/** The entry of every program of this package. `topic` is what its name stands for. */
export async function main(...topic: string[]): Promise<void> {
  watchOutputs((failure) => reportFailure([failure], false));
  spareUserFolders();
  optimiseLater();
  try {
    await dispatch([...topic, ...process.argv.slice(2)]);
  } catch (error) {
    reportFailure(failuresOf(error), process.argv.includes('--debug'));
  }
}
