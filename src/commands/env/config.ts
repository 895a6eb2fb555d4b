import { TueError } from '../../base/error.js';
import { didYouMean } from '../../base/suggest.js';
import { TueCommand } from '../../cli/command.js';
import { dryRunFlag, envFlag, jsonFlag, wordsOf } from '../../cli/flags.js';
import { checkTypedDistro } from '../../environment/distro.js';
import type { Environment } from '../../environment/environment.js';
import { isolationOf } from '../../environment/isolation/listing.js';
import { refuseOtherRoot } from '../../environment/isolation/system.js';
import { chosenEnvironment, environmentNames } from '../../environment/registry.js';
import {
  editSettings,
  setSetting,
  settingLine,
  SHORTHANDS,
  type Setting,
} from '../../environment/settings.js';
import { settingOf } from '../../environment/variables.js';
import { refreshShell } from '../../host/calling-shell.js';
import { Host } from '../../host/process.js';
import { refuseSudoOnUserFolders } from '../../host/user.js';

const ACTIONS = ['set', 'get', ...SHORTHANDS.keys()];

function settingFrom([action = '', ...rest]: readonly string[]): Setting {
  if (action === 'set') {
    const [name, value] = rest;
    if (name !== undefined && value !== undefined && rest.length === 2) return { name, value };
    throw new TueError('usage', "'set' takes a name and a value", {
      hint: 'Put quotes around a value with spaces.',
    });
  }
  const shorthand = SHORTHANDS.get(action);
  if (!shorthand) {
    throw new TueError('usage', `there is no setting command '${action}'`, {
      hint: didYouMean(action, ACTIONS) ?? `There are: ${ACTIONS.join(', ')}.`,
    });
  }
  if (rest.length > 0) throw new TueError('usage', `'${action}' takes no arguments`);
  return shorthand;
}

/** A value may start with a dash, as compiler flags do. Behind `--`, oclif reads no flag in it. */
function withValueProtected(argv: string[]): string[] {
  if (!argv.includes('set') || argv.includes('--')) return argv;
  const at = argv.indexOf('set') + 2;
  const value = argv[at];
  return value?.startsWith('-') ? [...argv.toSpliced(at, 1), '--', value] : argv;
}

function startsWithEnvironment([first = 'set', second = '']: readonly string[]): boolean {
  if (ACTIONS.includes(second)) return true;
  return !ACTIONS.includes(first) && environmentNames().includes(first);
}

export default class Config extends TueCommand {
  static override summary = "Show or change an environment's settings";
  static override description = `With no more arguments, this opens them in your editor. A value may refer to $VARIABLES, and never runs a command.\n\nShorthands: ${[...SHORTHANDS.keys()].join(', ')}.`;
  static override usage = 'env config [ENV] [set NAME VALUE | get NAME | SHORTHAND]';
  static override examples = [
    'tue-env config get TUE_ENV_ROS_DISTRO',
    'tue-env config set ROS_DOMAIN_ID 7',
    'tue-env config robot github-use-ssh',
  ];
  static override strict = false;
  static override flags = { ...envFlag, ...dryRunFlag, ...jsonFlag };

  static override words = ['@envs', ...ACTIONS];

  async run(): Promise<void> {
    const { flags, raw } = await this.parse(Config, withValueProtected(this.argv));
    const words = wordsOf(raw);
    const name = startsWithEnvironment(words) ? words.shift() : flags.env;
    if (words[0] === 'get') return this.show(chosenEnvironment(name), words.slice(1));
    const setting = words.length > 0 ? settingFrom(words) : undefined;
    const environment = chosenEnvironment(name);
    refuseOtherRoot(environment);
    refuseSudoOnUserFolders([environment.dir]);
    refreshShell(environment);
    if (!setting) return editSettings(environment, new Host(this.reporter));
    const line = settingLine(setting.name, setting.value);
    // A value with a variable in it is known only when a shell loads it.
    const isDistro = setting.name === 'TUE_ENV_ROS_DISTRO' && /^[^$]+$/.test(setting.value);
    const os = isolationOf(environment).os ?? undefined;
    if (isDistro) checkTypedDistro(setting.value, this.reporter, os);
    const subject = `The environment '${environment.name}'`;
    if (flags['dry-run']) return this.print([`${subject} would have: ${line}`]);

    setSetting(environment, setting.name, setting.value);
    this.print([`${subject} now has: ${line}`]);
  }

  private async show(environment: Environment, [name, ...rest]: string[]): Promise<void> {
    if (name === undefined || rest.length > 0) throw new TueError('usage', "'get' takes one name");
    const value = await settingOf(environment, name, new Host(this.reporter));
    if (value === undefined) {
      throw new TueError(
        'environment',
        `the environment '${environment.name}' does not set ${name}`,
      );
    }
    this.render({ name, value }, () => [value]);
  }
}
