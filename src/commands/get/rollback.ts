import { Args } from '@oclif/core';
import { idleYesFlag, runFlags } from '../../cli/flags.js';
import { RunCommand } from '../../cli/run-command.js';
import { previewRollback, rollback } from '../../features/lock/rollback.js';

export default class Rollback extends RunCommand {
  static override summary =
    "Return targets, commits and links to an earlier run's, and list what cannot be undone";
  static override args = {
    run: Args.integer({
      description:
        "The run's number in 'tue-get history', or 0 for before the first; otherwise the last run is undone",
      min: 0,
    }),
  };
  static override flags = { ...runFlags, ...idleYesFlag };

  protected readonly verb = 'Rolled back';

  async run(): Promise<void> {
    const { flags, args } = await this.parse(Rollback);
    const request = { env: flags.env, number: args.run };
    await this.previewOrPerform(flags, request, { preview: previewRollback, perform: rollback });
  }
}
