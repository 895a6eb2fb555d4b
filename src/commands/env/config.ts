import { TueError } from '../../base/error.js';
import { didYouMean } from '../../base/suggest.js';
import { TueCommand } from '../../cli/command.js';
import { dryRunFlag, envFlag, wordsOf } from '../../cli/flags.js';
import { environmentNames, openEnvironment } from '../../environment/registry.js';
import { editSettings, setSetting, settingLine, SHORTHANDS } from '../../environment/settings.js';
import { refreshShell } from '../../host/calling-shell.js';
import { Host } from '../../host/process.js';
import { refuseSudoOnUserFolders } from '../../host/user.js';

const ACTIONS = ['set', ...SHORTHANDS.keys()];

function settingFrom([action = '', ...rest]: readonly string[]): readonly [
  name: string,
  value: string,
] {
  const shorthand = SHORTHANDS.get(action);
  const [name, value] = rest;
  if (shorthand && rest.length === 0) return shorthand;
  if (action === 'set' && name !== undefined && value !== undefined && rest.length === 2)
    return [name, value];
  if (action === 'set')
    throw new TueError('usage', "'set' takes a name and a value", {
      hint: 'Put quotes around a value with spaces.',
    });
  if (shorthand) throw new TueError('usage', `'${action}' takes no arguments`);
  throw new TueError('usage', `there is no setting command '${action}'`, {
    hint: didYouMean(action, ACTIONS) ?? `There are: ${ACTIONS.join(', ')}.`,
  });
}

export default class Config extends TueCommand {
  static override summary = "Change an environment's settings";
  static override description = `With no more arguments, this opens them in your editor. A value may refer to $VARIABLES, and never runs a command.\n\nShorthands: ${[...SHORTHANDS.keys()].join(', ')}.`;
  static override usage = 'env config [ENV] [set NAME VALUE | SHORTHAND]';
  static override examples = [
    'tue-env config set TUE_ENV_ROS_DISTRO jazzy',
    'tue-env config robot github-use-ssh',
  ];
  static override strict = false;
  static override flags = { ...envFlag, ...dryRunFlag };

  static override words = ['@envs', ...ACTIONS];

  async run(): Promise<void> {
    // A value may start with a dash, as compiler flags do.
    const at = this.argv.indexOf('set') + 2;
    const isDashed = at >= 2 && this.argv[at]?.startsWith('-') && !this.argv.includes('--');
    const { flags, raw } = await this.parse(
      Config,
      isDashed ? [...this.argv.toSpliced(at, 1), '--', this.argv[at] ?? ''] : this.argv,
    );
    const words = wordsOf(raw);
    const [first = 'set', second] = words;
    const namesEnvironment = ACTIONS.includes(first)
      ? ACTIONS.includes(second ?? '')
      : environmentNames().includes(first) || ACTIONS.includes(second ?? '');
    const change = words.slice(namesEnvironment ? 1 : 0);
    const setting = change.length > 0 ? settingFrom(change) : undefined;
    const environment = openEnvironment(namesEnvironment ? first : flags.env);
    refuseSudoOnUserFolders([environment.dir]);
    refreshShell(environment);
    if (!setting) return editSettings(environment, new Host(this.reporter));
    const line = settingLine(...setting);
    if (!flags['dry-run']) setSetting(environment, ...setting);
    this.print([
      `The environment '${environment.name}' ${flags['dry-run'] ? 'would have' : 'now has'}: ${line}`,
    ]);
  }
}
