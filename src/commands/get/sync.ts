import { Args, Flags } from '@oclif/core';
import { someOf } from '../../base/text.js';
import { runFlags, yesFlag } from '../../cli/flags.js';
import { RunCommand } from '../../cli/run-command.js';
import { previewSync, sync } from '../../features/lock/sync.js';
import { canAsk, confirm } from '../../ui/confirm.js';

export default class Sync extends RunCommand {
  static override summary =
    'Bring the environment to the targets, commits and package versions of a lock file';
  static override aliases = ['sync'];
  static override args = { file: Args.string({ description: 'The lock; otherwise ENV/tue.lock' }) };
  static override flags = {
    ...runFlags,
    ...yesFlag,
    strict: Flags.boolean({ summary: 'Fail where a locked version is no longer served' }),
  };

  protected readonly verb = 'Synced';

  async run(): Promise<void> {
    const { flags, args } = await this.parse(Sync);
    // Without a terminal, as on a robot that a script updates, the sync goes on.
    const mayDrop = async (targets: readonly string[]): Promise<boolean> => {
      const question = `The lock lacks ${someOf(targets, 30)}. Remove from the environment?`;
      return flags.yes || !canAsk() || this.reporter.lendTerminal(() => confirm(question));
    };
    const request = { env: flags.env, file: args.file, strict: flags.strict, mayDrop };
    await this.previewOrPerform(flags, request, { preview: previewSync, perform: sync });
  }
}
