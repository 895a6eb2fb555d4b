import { Args } from '@oclif/core';
import { InstallCommand } from '../../cli/install-command.js';

export default class Update extends InstallCommand {
  static override summary = 'Bring installed targets up to date with their recipes and sources';
  static override aliases = ['update'];
  static override hiddenAliases = ['upgrade', 'get:upgrade'];
  static override args = {
    target: Args.string({
      description: 'A name or a pattern; without any, all that you installed',
    }),
  };
  static override words = ['@recorded'];

  protected readonly verb = 'Updated';

  run(): Promise<void> {
    return this.carryOut('update');
  }
}
