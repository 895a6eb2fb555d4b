import { Args, Flags } from '@oclif/core';
import { TueError } from '../../base/error.js';
import { someOf } from '../../base/text.js';
import { runFlags, yesFlag } from '../../cli/flags.js';
import { RunCommand } from '../../cli/run-command.js';
import { refuseHomeProject } from '../../environment/project.js';
import { chosenProject } from '../../environment/registry.js';
import { previewSync, sync } from '../../features/lock/sync.js';
import { isPack } from '../../features/pack/is-pack.js';
import { resolveUserPath } from '../../host/paths.js';
import { canAsk, confirm } from '../../ui/confirm.js';

export default class Sync extends RunCommand {
  static override summary =
    'Bring the environment to the targets, commits and package versions of a lock file';
  static override description =
    'In a project, this creates the environment, installs what tue.yaml lists, and writes tue.lock if that lacks something.';
  static override aliases = ['sync'];
  static override args = {
    file: Args.string({
      description: 'The lock, or a pack; otherwise tue.lock of the project or the environment',
    }),
  };
  static override flags = {
    ...runFlags,
    ...yesFlag,
    strict: Flags.boolean({ summary: 'Fail where a locked version is no longer served' }),
    locked: Flags.boolean({
      summary: 'In a project: fail instead of writing tue.lock; implies --strict',
    }),
    mirror: Flags.string({
      summary:
        "In an isolated project: the archive of a new root; otherwise this machine's mirror, or the official one",
      helpValue: 'URL',
    }),
  };

  protected readonly verb = 'Synced';

  async run(): Promise<void> {
    const { flags, args } = await this.parse(Sync);
    const project = args.file === undefined ? chosenProject(flags.env) : undefined;
    if (project) {
      const { previewProject, syncProject } = await import('../../features/project/sync.js');
      const { strict, mirror, locked: mustBeLocked } = flags;
      const request = {
        project,
        command: 'sync' as const,
        patterns: [],
        strict,
        mustBeLocked,
        mirror,
      };
      return this.previewOrPerform(flags, request, {
        preview: previewProject,
        perform: syncProject,
      });
    }
    if (flags.mirror !== undefined && !chosenProject(flags.env)) {
      throw new TueError('usage', '--mirror is for an isolated project', {
        hint: "An environment gets its mirror from 'tue-env init --isolated --mirror URL'.",
      });
    }
    if (args.file === undefined && flags.env === undefined) refuseHomeProject('.');
    // Without a terminal, as on a robot that a script updates, the sync goes on.
    const mayDrop = async (targets: readonly string[]): Promise<boolean> => {
      const question = `The lock lacks ${someOf(targets, 30)}. Remove from the environment?`;
      return flags.yes || !canAsk() || this.reporter.lendTerminal(() => confirm(question));
    };
    const request = {
      env: flags.env,
      file: args.file,
      strict: flags.strict || flags.locked,
      mirror: flags.mirror,
      mayDrop,
    };
    if (args.file !== undefined && isPack(resolveUserPath(args.file))) {
      const { previewFromPack, syncFromPack } = await import('../../features/pack/sync-pack.js');
      const forms = { preview: previewFromPack, perform: syncFromPack };
      return this.previewOrPerform(flags, request, forms);
    }
    await this.previewOrPerform(flags, request, { preview: previewSync, perform: sync });
  }
}
