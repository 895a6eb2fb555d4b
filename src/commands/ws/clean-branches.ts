import { Flags } from '@oclif/core';
import { ChoreCommand, choreFlags } from '../../cli/workspace-command.js';
import { checkoutsToDo } from '../../features/workspace/foreach.js';
import { cleaningBranches } from '../../features/workspace/remotes.js';
import { openWorkspace } from '../../features/workspace/workspace.js';

export default class CleanBranches extends ChoreCommand {
  static override summary = 'Delete the merged local branches whose remote branch is gone';
  static override flags = {
    ...choreFlags,
    'force-remove': Flags.boolean({ summary: 'Also those with commits that no remote has' }),
  };

  async run(): Promise<void> {
    const { flags } = await this.parse(CleanBranches);
    const count = await this.doInEach(
      await checkoutsToDo(openWorkspace(flags), this.host),
      cleaningBranches(flags['force-remove']),
      flags['dry-run'],
    );
    if (count === 0) this.reporter.info('no branch is stale');
  }
}
