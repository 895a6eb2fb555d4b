import { Args, Flags } from '@oclif/core';
import { TueCommand } from '../../cli/command.js';
import { dryRunFlag } from '../../cli/flags.js';
import { tueDir } from '../../environment/environment.js';
import { refuseInsideRoot } from '../../environment/isolation/system.js';
import { registered } from '../../environment/registry.js';
import { checkRemoval, removeEnvironment } from '../../environment/removal.js';
import { askShell } from '../../host/calling-shell.js';
import { Host } from '../../host/process.js';
import { refuseSudoOnUserFolders } from '../../host/user.js';

export default class Remove extends TueCommand {
  static override summary = 'Remove an environment, and keep its folder under a timestamp';
  static override hiddenAliases = ['env:rm'];
  static override args = { env: Args.string({ required: true }) };
  static override flags = {
    ...dryRunFlag,
    purge: Flags.boolean({
      summary: 'Delete its clones, builds and venv instead; refused while a clone holds local work',
    }),
  };
  static override words = ['@envs'];

  async run(): Promise<void> {
    const { flags, args } = await this.parse(Remove);
    const environment = registered(args.env);
    const { name } = environment;
    const host = new Host(this.reporter);
    this.begin({ changing: !flags['dry-run'] });
    refuseSudoOnUserFolders([tueDir()]);
    refuseInsideRoot('removing an environment');
    if (flags['dry-run']) {
      await checkRemoval(environment, flags, host);
      return this.print([`Would remove the environment '${name}'`]);
    }

    await removeEnvironment(environment, flags, host);
    if (process.env.TUE_ENV === name) askShell('switch', '');
    this.print([`Removed the environment '${name}'`]);
  }
}
