import { Args } from '@oclif/core';
import { TueError } from '../../base/error.js';
import { plural } from '../../base/text.js';
import { openBuild } from '../../features/build/build.js';
import { EDITORS, mergedCommands, planIdeFiles, type IdeFile } from '../../features/build/ide.js';
import { TueCommand } from '../../cli/command.js';
import { jsonFlag, wordsOf } from '../../cli/flags.js';
import { buildFlags } from '../../cli/make-command.js';
import { openEnvironment } from '../../environment/registry.js';
import { exists } from '../../host/files.js';
import { refuseSudoOnUserFolders } from '../../host/user.js';

function describe({ file, outcome }: IdeFile): string {
  const remark = outcome === 'kept' ? `, which is yours; ours is ${file}.tue` : '';
  return `  ${outcome.padEnd(9)} ${file}${remark}`;
}

export default class Ide extends TueCommand {
  static override summary = "Merge the packages' compile commands, and write settings for editors";
  static override description =
    'A file of your own is never overwritten; ours then goes beside it, with .tue after its name.';
  static override strict = false;
  static override args = {
    editor: Args.string({
      description: `${EDITORS.join(', ')}; without any, all`,
      options: [...EDITORS],
    }),
  };
  static override flags = { ...buildFlags, ...jsonFlag };
  static override words = EDITORS;

  async run(): Promise<void> {
    const { flags, raw } = await this.parse(Ide);
    const named = wordsOf(raw);
    const build = await openBuild(openEnvironment(flags.env), flags, this.reporter);
    if (!exists(build.places.build)) {
      const message = 'nothing has been built yet, so there are no compile commands';
      throw new TueError('environment', message, { hint: "Run 'tue-make' first." });
    }
    refuseSudoOnUserFolders([build.environment.dir]);
    const commands = mergedCommands(build);
    const editors = EDITORS.filter((editor) => named.length === 0 || named.includes(editor));
    const plan = planIdeFiles(build, editors, commands);
    if (flags['dry-run']) return this.show(commands.length, plan.outcome, '; this is a dry run');

    plan.apply();
    this.show(commands.length, plan.outcome);
  }

  private show(commands: number, files: readonly IdeFile[], remark = ''): void {
    this.render({ commands, files }, () => [
      `${plural(commands, 'compile command')}${remark}`,
      ...files.map(describe),
    ]);
  }
}
