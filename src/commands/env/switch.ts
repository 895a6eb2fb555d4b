import { Args, Flags } from '@oclif/core';
import { TueCommand } from '../../cli/command.js';
import { requireHook } from '../../cli/shell-commands.js';
import { openEnvironment, setDefault } from '../../environment/registry.js';
import { askShell, isHooked } from '../../host/calling-shell.js';

export default class Switch extends TueCommand {
  static override summary = 'Activate another environment in this shell';
  static override hiddenAliases = ['activate', 'env:activate'];
  static override description = 'All that the active one did to the shell is undone first.';
  static override args = { env: Args.string({ required: true }) };
  static override flags = { persistent: Flags.boolean({ summary: 'Also make it the default' }) };
  static override words = ['@envs'];

  async run(): Promise<void> {
    const { flags, args } = await this.parse(Switch);
    const { name } = openEnvironment(args.env);
    if (flags.persistent) {
      setDefault(name);
      const remark = isHooked() ? '' : '; this shell has no hook, and stays as it is';
      this.reporter.info(`the default environment is now '${name}'${remark}`);
    } else {
      requireHook('switch environments');
    }
    askShell('switch', name);
  }
}
