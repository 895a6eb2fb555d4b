import { Args } from '@oclif/core';
import { runFlags } from '../../cli/flags.js';
import { RunCommand } from '../../cli/run-command.js';
import { openEnvironment } from '../../environment/registry.js';
import { rollback } from '../../features/lock/rollback.js';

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
  static override flags = runFlags;

  async run(): Promise<void> {
    const { flags, args } = await this.parse(Rollback);
    const {
      env,
      jobs,
      offline,
      'dry-run': dryRun,
      'keep-going': keepGoing,
      'allow-breaking': allowBreaking,
    } = flags;
    this.begin({ changing: !dryRun, offline });
    this.conclude(
      await rollback(
        openEnvironment(env),
        args.run,
        { jobs, dryRun, keepGoing, allowBreaking },
        this.reporter,
      ),
      dryRun,
    );
  }
}
