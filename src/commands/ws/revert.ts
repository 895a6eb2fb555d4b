import { Args, Flags } from '@oclif/core';
import { TueError } from '../../base/error.js';
import { wordsOf } from '../../cli/flags.js';
import { ChoreCommand, choreFlags } from '../../cli/workspace-command.js';
import { parseTime } from '../../features/workspace/time.js';
import { reverting, undoingRevert } from '../../features/workspace/moves.js';
import { checkoutsOf, openWorkspace } from '../../features/workspace/workspace.js';

export default class Revert extends ChoreCommand {
  static override summary =
    'Take every repository to where its branch was at a time, on a detached head';
  static override examples = ['tue ws revert 2 days ago', 'tue ws revert --undo'];
  static override strict = false;
  static override args = { time: Args.string({ description: "As 'date' reads it" }) };
  static override flags = {
    ...choreFlags,
    undo: Flags.boolean({ summary: 'Return to the branches' }),
  };

  async run(): Promise<void> {
    const { flags, raw } = await this.parse(Revert);
    const time = wordsOf(raw).join(' ');
    if (flags.undo === (time !== '')) throw new TueError('usage', 'give either a time or --undo');
    const chore = flags.undo ? undoingRevert : reverting(await parseTime(time, this.host));
    const checkouts = (await checkoutsOf(openWorkspace(flags))).filter(
      ({ isTargets }) => !isTargets,
    );
    const count = await this.doInEach(checkouts, chore, flags['dry-run']);
    if (count === 0) this.reporter.info('no repository had to move');
  }
}
