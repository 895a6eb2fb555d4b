import { Config, settings } from '@oclif/core';
// First, so that no program inherits the variable that this module takes away.
import '../host/calling-shell.js';
import { watchOutputs } from '../host/outputs.js';
import { packageFile } from '../host/paths.js';
import { spareUserFolders } from '../host/user.js';
// Shares a file of the bundle with the commands; see common-modules.ts.
import './command.js';
import { failuresOf, reportFailure } from './failure.js';
import { TueHelp } from './help.js';
import { ownWords } from './own-words.js';
import { defaultCommandOf, route, unknownCommand } from './route.js';

const HELP_FLAGS = ['--help', '-h'];

function loadConfig(): Promise<Config> {
  settings.enableAutoTranspile = false;
  const root = packageFile();
  return Config.load({ root, userPlugins: false, devPlugins: false, jitPlugins: false });
}

/** oclif's own `run` would answer a `--help` that belongs to the program after `tue ws foreach`. */
async function dispatch(typed: readonly string[]): Promise<void> {
  const config = await loadConfig();
  const words = typed[0] === 'help' ? [...typed.slice(1), '--help'] : typed;
  const { id: named, rest } = route(config, words);
  const [next] = rest;
  if (next === '--version' && !config.findCommand(named)) {
    process.stdout.write(`${config.name} ${config.version}\n`);
    return;
  }

  const id = defaultCommandOf(config, named) ?? named;
  const command = config.findCommand(id);
  const hasHelpFlag = ownWords(rest, command).some((word) => HELP_FLAGS.includes(word));
  const isBareTopic = !command && next === undefined;
  if (hasHelpFlag || isBareTopic || (!command && next === 'help')) {
    const help = new TueHelp(config, { showFlagOptionsInTitle: true });
    await help.showHelp(id === '' ? [] : id.split(':'));
    if (isBareTopic) process.exitCode = 2;
    return;
  }
  if (!command) throw unknownCommand(config, id, next ?? '');
  await command.load();
  optimiseLater();
  await config.runCommand(id, rest);
}

/**
 * Node 20 optimises functions too early for a run of one second, on cores that git needs. This
 * setting leaves the optimiser to code that is really hot. The timer spares quick commands the
 * import. Later versions of Node have other flags. V8 refuses the code cache once a flag has changed,
 * so load the command first.
 */
function optimiseLater(): void {
  if (!process.versions.node.startsWith('20.')) return;
  const tune = async (): Promise<void> => {
    const { setFlagsFromString } = await import('node:v8');
    setFlagsFromString('--interrupt-budget=4000000');
  };
  setTimeout(() => void tune(), 100).unref();
}

/** Runs a program of bin/. `topic` has the words that the program's name stands for. */
export async function main(...topic: string[]): Promise<void> {
  watchOutputs((failure) => reportFailure([failure], false));
  spareUserFolders();
  try {
    await dispatch([...topic, ...process.argv.slice(2)]);
  } catch (error) {
    reportFailure(failuresOf(error), process.argv.includes('--debug'));
  }
}
