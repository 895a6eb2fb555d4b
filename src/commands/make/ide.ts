import { Args } from '@oclif/core';
import { TueError } from '../../base/error.js';
import { plural } from '../../base/text.js';
import { openBuild } from '../../features/build/build.js';
import { EDITORS, mergedCommands, writeIdeFiles } from '../../features/build/ide.js';
import { TueCommand } from '../../cli/command.js';
import { jsonFlag, wordsOf } from '../../cli/flags.js';
import { buildFlags } from '../../cli/make-command.js';
import { openEnvironment } from '../../environment/registry.js';
import { exists } from '../../host/files.js';
import { refuseSudoOnUserFolders } from '../../host/user.js';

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
    if (!exists(build.places.build))
      throw new TueError(
        'environment',
        'nothing has been built yet, so there are no compile commands',
        {
          hint: "Run 'tue-make' first.",
        },
      );
    refuseSudoOnUserFolders([build.environment.dir]);
    const commands = mergedCommands(build);
    const files = writeIdeFiles(
      build,
      EDITORS.filter((editor) => named.length === 0 || named.includes(editor)),
      commands,
      flags['dry-run'],
    );
    this.render({ commands: commands.length, files }, () => [
      `${plural(commands.length, 'compile command')}${flags['dry-run'] ? '; this is a dry run' : ''}`,
      ...files.map(
        ({ file, outcome }) =>
          `  ${outcome.padEnd(9)} ${file}${outcome === 'kept' ? `, which is yours; ours is ${file}.tue` : ''}`,
      ),
    ]);
  }
}
