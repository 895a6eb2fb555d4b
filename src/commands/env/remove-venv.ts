import { Flags } from '@oclif/core';
import { TueCommand } from '../../cli/command.js';
import { dryRunFlag, envArgument, envFlag } from '../../cli/flags.js';
import { venvOf } from '../../environment/environment.js';
import { openEnvironment } from '../../environment/registry.js';
import { purgeVenv } from '../../environment/removal.js';
import { setAside } from '../../host/files.js';
import { changeEnvironment } from '../../run/context.js';

export default class RemoveVenv extends TueCommand {
  static override summary =
    "Take away an environment's virtual environment, and keep it under a timestamp";
  static override hiddenAliases = ['env:rm-venv'];
  static override args = envArgument;
  static override flags = {
    ...envFlag,
    ...dryRunFlag,
    purge: Flags.boolean({ summary: 'Delete it instead' }),
  };
  static override words = ['@envs'];

  async run(): Promise<void> {
    const { flags, args } = await this.parse(RemoveVenv);
    const environment = openEnvironment(args.env ?? flags.env);
    const venv = venvOf(environment);
    if (venv === undefined) {
      return this.print([`The environment '${environment.name}' has no virtual environment`]);
    }
    if (flags['dry-run']) return this.print([`Would remove ${venv}`]);

    const kept = await changeEnvironment(environment, this.reporter, async ({ host }) =>
      flags.purge ? purgeVenv(environment, venv, host) : setAside(venv),
    );
    this.print([kept ? `Moved ${venv} to ${kept}` : `Deleted ${venv}`]);
  }
}
