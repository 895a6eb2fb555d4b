import { Args } from '@oclif/core';
import { TueError } from '../../base/error.js';
import { dryRunFlag, jsonFlag } from '../../cli/flags.js';
import { ChoreCommand } from '../../cli/workspace-command.js';
import { realPath } from '../../host/files.js';
import { resolveUserPath } from '../../host/paths.js';
import { enclosingClone } from '../../vcs/git/clone-state.js';
import { fetchingDeep } from '../../features/workspace/remotes.js';
import { checkoutsIn } from '../../features/workspace/workspace.js';

export default class DeepFetch extends ChoreCommand {
  static override summary = 'Give a shallow or single-branch clone all its branches and history';
  static override args = {
    dir: Args.string({ description: 'A folder in the clone; otherwise the current one' }),
  };
  static override flags = { ...dryRunFlag, ...jsonFlag };

  async run(): Promise<void> {
    const { flags, args } = await this.parse(DeepFetch);
    const folder = resolveUserPath(args.dir ?? '.');
    const root = enclosingClone(realPath(folder) ?? '/');
    if (root === undefined) throw new TueError('source', `${folder} is in no git repository`);
    await this.doInEach(
      checkoutsIn({ root, sourceDir: root }, [root]),
      fetchingDeep,
      flags['dry-run'],
    );
  }
}
