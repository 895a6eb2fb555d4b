import { maskSecrets } from '../base/secrets.js';
import { Host } from '../host/process.js';
import { refuseSudoOnUserFolders } from '../host/user.js';
import { errorJson } from '../ui/errors.js';
import { printable } from '../ui/style.js';
import { table } from '../ui/table.js';
import { Git } from '../vcs/git/git.js';
import { inEach } from '../features/workspace/each.js';
import { doChore, previewChore, type GitChore } from '../features/workspace/chore.js';
import type { Checkout } from '../features/workspace/workspace.js';
import { TueCommand } from './command.js';
import { dryRunFlag, jsonFlag } from './flags.js';
import { workspaceFlags } from './workspace-flags.js';

export const choreFlags = { ...workspaceFlags, ...dryRunFlag, ...jsonFlag };

/** A command that does one thing to every git clone, and says for each what came of it. */
export abstract class ChoreCommand extends TueCommand {
  protected readonly host = new Host(this.reporter);

  /** Returns how many clones it applied to. */
  protected async doInEach(
    checkouts: readonly Checkout[],
    chore: GitChore,
    dryRun: boolean,
  ): Promise<number> {
    this.begin({ changing: !dryRun });
    const clones = checkouts.filter(({ source }) => source.type === 'git');
    refuseSudoOnUserFolders(clones.map(({ dir }) => dir));
    const perform = dryRun ? previewChore : doChore;
    const { values, errors } = await inEach(clones, async ({ dir, name }) => {
      const outcome = await perform(new Git(this.host, dir), chore);
      return outcome === undefined ? undefined : { path: name, outcome: maskSecrets(outcome) };
    });
    this.render({ repositories: values, errors: errors.map(errorJson) }, () =>
      table(values.map(({ path, outcome }) => [printable(path), printable(outcome)])),
    );
    if (dryRun) this.reporter.info('this was a dry run: nothing has changed');
    this.failWith(errors);
    return values.length;
  }
}
