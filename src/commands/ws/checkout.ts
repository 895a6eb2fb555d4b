import { Args, Flags } from '@oclif/core';

import { ChoreCommand, choreFlags } from '../../cli/workspace-command.js';
import { checkingOut } from '../../features/workspace/moves.js';
import { checkoutsOf, openWorkspace } from '../../features/workspace/workspace.js';

export default class Checkout extends ChoreCommand {
  static override summary = 'Check out a branch wherever it exists, here or as last fetched';
  static override args = { branch: Args.string({ required: true }) };
  static override flags = {
    ...choreFlags,
    'only-pkgs': Flags.boolean({ summary: 'Leave the targets repositories alone' }),
  };

  async run(): Promise<void> {
    const { flags, args } = await this.parse(Checkout);
    const checkouts = (await checkoutsOf(openWorkspace(flags))).filter(
      ({ isTargets }) => !(isTargets && flags['only-pkgs']),
    );
    if ((await this.doInEach(checkouts, checkingOut(args.branch), flags['dry-run'])) > 0) return;
    // As in the original this is no failure: scripts try a branch that may exist nowhere.
    this.reporter.warn(
      `no repository has a branch '${args.branch}'; 'tue ws foreach git fetch' gets new ones`,
    );
  }
}
