import { Args, Flags } from '@oclif/core';
import { TueError } from '../../base/error.js';
import { TueCommand } from '../../cli/command.js';
import { dryRunFlag, envFlag, jsonFlag, wordsOf, yesFlag } from '../../cli/flags.js';
import { chosenProject, openEnvironment } from '../../environment/registry.js';
import { previewProjectRemoval, removeFromProject } from '../../features/project/remove.js';
import type { Leftover } from '../../run/plan/leftovers.js';
import { previewRemoval, removeTargets, type Removal } from '../../run/remove.js';
import { confirm } from '../../ui/confirm.js';
import { errorJson } from '../../ui/errors.js';
import { changeLines, leftoverLines } from '../../ui/summary.js';

export default class Remove extends TueCommand {
  static override summary =
    'Remove targets from the environment; only --purge also deletes their packages and clones';
  static override aliases = ['remove'];
  static override hiddenAliases = ['uninstall', 'get:uninstall'];
  static override description =
    'Without --purge, packages and clones stay on the machine, and the orphans are listed. In a project, this edits tue.yaml and tue.lock.';
  static override strict = false;
  static override args = {
    target: Args.string({
      description: 'A name or a pattern; --purge alone cleans up after earlier removals',
    }),
  };
  static override flags = {
    ...envFlag,
    ...dryRunFlag,
    ...jsonFlag,
    ...yesFlag,
    purge: Flags.boolean({
      summary:
        'Also remove the links, clones and packages that this tool added and no environment wants',
    }),
  };
  static override words = ['@installed'];

  async run(): Promise<void> {
    const { flags, raw } = await this.parse(Remove);
    const patterns = wordsOf(raw);
    if (patterns.length === 0 && !flags.purge) {
      throw new TueError('usage', 'the argument TARGET is missing');
    }
    const project = chosenProject(flags.env);
    const environment = project?.environment ?? openEnvironment(flags.env);
    const confirmPurge = async (leftovers: readonly Leftover[]): Promise<boolean> => {
      if (!flags.json) this.print(leftoverLines(leftovers, environment.dir));
      const removesNothing = flags['dry-run'] || leftovers.every(({ kept }) => kept !== undefined);
      return removesNothing || flags.yes || confirm('Go on?');
    };
    const request = { patterns, confirmPurge: flags.purge ? confirmPurge : undefined };
    this.begin({ changing: !flags['dry-run'] });
    if (flags['dry-run']) {
      const removal = project
        ? await previewProjectRemoval(project, request, this.reporter)
        : await previewRemoval(environment, request, this.reporter);
      return this.conclude('Would remove', removal, ['This was a dry run: nothing has changed.']);
    }
    const removal = project
      ? await removeFromProject(project, request, this.reporter)
      : await removeTargets(environment, request, this.reporter);
    const staying = "  packages and clones stay on the machine; 'tue remove --purge' cleans up";
    this.conclude('Removed', removal, flags.purge ? [] : [staying]);
  }

  private conclude(verb: string, removal: Removal, ending: readonly string[]): void {
    const { removed, changes, errors } = removal;
    const heading: string[] = [];
    if (removed.length > 0) heading.push(`${verb}: ${removed.join(', ')}`);
    else if (changes.length > 0) heading.push('Purged:');
    const json = { ...removal, errors: errors.map(errorJson) };
    this.render(json, () => [...heading, ...changeLines(changes), ...ending]);
    this.failWith(errors);
  }
}
