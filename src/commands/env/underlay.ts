import { Args } from '@oclif/core';
import { TueError } from '../../base/error.js';
import { TueCommand } from '../../cli/command.js';
import { dryRunFlag, envFlag, jsonFlag, wordsOf } from '../../cli/flags.js';
import { openEnvironment } from '../../environment/registry.js';
import { changedUnderlays, underlaysOf, writeUnderlays } from '../../environment/underlays.js';
import { refreshShell } from '../../host/calling-shell.js';
import { refuseSudoOnUserFolders } from '../../host/user.js';

const CHANGES = ['add', 'remove', 'set'] as const;

export default class Underlay extends TueCommand {
  static override summary =
    'List or change the outside workspaces that an environment is layered on, the lowest first';
  static override usage = 'env underlay [list | add DIR... | remove DIR... | set [DIR...]]';
  static override examples = ['tue env underlay add /opt/ros/jazzy ~/drivers_ws'];
  static override strict = false;
  static override args = { action: Args.string({ options: ['list', ...CHANGES] }) };
  static override flags = { ...envFlag, ...jsonFlag, ...dryRunFlag };
  static override words = ['list', ...CHANGES];

  async run(): Promise<void> {
    const { flags, args, raw } = await this.parse(Underlay);
    const environment = openEnvironment(flags.env);
    const change = CHANGES.find((known) => known === args.action);
    const folders = wordsOf(raw).slice(1);
    if (!change) {
      if (folders.length > 0) throw new TueError('usage', `'${args.action}' takes no folder`);
      return this.show(underlaysOf(environment));
    }
    if (change !== 'set' && folders.length === 0) {
      throw new TueError('usage', `'${change}' takes at least one folder`);
    }
    const underlays = changedUnderlays(environment, change, folders);
    if (flags['dry-run']) return this.show(underlays);

    refuseSudoOnUserFolders([environment.dir]);
    writeUnderlays(environment, underlays);
    refreshShell(environment);
    this.show(underlays);
  }

  private show(underlays: readonly string[]): void {
    this.render(underlays, () => underlays);
  }
}
