import { Args, Flags } from '@oclif/core';
import { TueCommand } from '../../cli/command.js';
import { dryRunFlag } from '../../cli/flags.js';
import { tueDir } from '../../environment/environment.js';
import { registered } from '../../environment/registry.js';
import { removeEnvironment } from '../../environment/removal.js';
import { askShell } from '../../host/calling-shell.js';
import { isDirectory } from '../../host/files.js';
import { withLock } from '../../host/lock.js';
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
    const { purge, 'dry-run': dryRun } = flags;
    const environment = registered(args.env);
    const { name, metaDir } = environment;
    const host = new Host(this.reporter);
    this.begin({ changing: !dryRun });
    refuseSudoOnUserFolders([tueDir()]);
    const remove = (): Promise<void> => removeEnvironment(environment, { purge, dryRun }, host);
    await (isDirectory(metaDir)
      ? withLock(host, metaDir, `the environment '${name}'`, remove)
      : remove());
    if (!dryRun && process.env.TUE_ENV === name) askShell('switch', '');
    this.print([`${dryRun ? 'Would remove' : 'Removed'} the environment '${name}'`]);
  }
}
