import { Args } from '@oclif/core';
import { ChoreCommand, choreFlags } from '../../cli/workspace-command.js';
import { checkoutsToDo } from '../../features/workspace/foreach.js';
import { addingRemote } from '../../features/workspace/remotes.js';
import { openWorkspace } from '../../features/workspace/workspace.js';

export default class AddRemote extends ChoreCommand {
  static override summary =
    'Give every clone a remote on another server, under the same OWNER/NAME';
  static override examples = ['tue ws add-remote robot git@robot.local:'];
  static override args = {
    remote: Args.string({ required: true }),
    server: Args.string({ required: true }),
  };
  static override flags = choreFlags;

  async run(): Promise<void> {
    const { flags, args } = await this.parse(AddRemote);
    await this.doInEach(
      await checkoutsToDo(openWorkspace(flags), this.host),
      addingRemote(args.remote, args.server),
      flags['dry-run'],
    );
  }
}
