import { Args } from '@oclif/core';
import { TueCommand } from '../../cli/command.js';
import { dryRunFlag } from '../../cli/flags.js';
import { chosenEnvironment, setDefault } from '../../environment/registry.js';

export default class SetDefault extends TueCommand {
  static override summary = 'Choose the environment that new terminals start in';
  static override args = { env: Args.string({ required: true }) };
  static override flags = dryRunFlag;
  static override words = ['@envs'];

  async run(): Promise<void> {
    const { flags, args } = await this.parse(SetDefault);
    const { name } = chosenEnvironment(args.env);
    if (flags['dry-run']) return this.print([`The default environment would be '${name}'`]);

    setDefault(name);
    this.print([`The default environment is now '${name}'`]);
  }
}
