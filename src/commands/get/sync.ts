import { Args, Flags } from '@oclif/core';
import { runFlags } from '../../cli/flags.js';
import { RunCommand } from '../../cli/run-command.js';
import { previewSync, sync } from '../../features/lock/sync.js';

export default class Sync extends RunCommand {
  static override summary =
    'Bring the environment to the targets, commits and package versions of a lock file';
  static override args = { file: Args.string({ description: 'The lock; otherwise ENV/tue.lock' }) };
  static override flags = {
    ...runFlags,
    strict: Flags.boolean({ summary: 'Fail where a locked version is no longer served' }),
  };

  async run(): Promise<void> {
    const { flags, args } = await this.parse(Sync);
    const request = { env: flags.env, file: args.file, strict: flags.strict };
    await this.previewOrPerform(flags, request, { preview: previewSync, perform: sync });
  }
}
