import { Args } from '@oclif/core';
import { ChoreCommand, choreFlags } from '../../cli/workspace-command.js';
import { checkoutsToDo } from '../../features/workspace/foreach.js';
import { checkingOutFrom } from '../../features/workspace/remotes.js';
import { openWorkspace } from '../../features/workspace/workspace.js';

export default class RemoteCheckout extends ChoreCommand {
  static override summary = 'Fetch a remote, and check out its branch wherever it has it';
  static override args = {
    remote: Args.string({ required: true }),
    branch: Args.string({ required: true }),
  };
  static override flags = choreFlags;

  async run(): Promise<void> {
    const { flags, args } = await this.parse(RemoteCheckout);
    const chore = checkingOutFrom(args.remote, args.branch);
    const count = await this.doInEach(
      await checkoutsToDo(openWorkspace(flags), this.host),
      chore,
      flags['dry-run'],
    );
    if (count === 0) this.reporter.warn(`no repository has ${args.remote}/${args.branch}`);
  }
}
