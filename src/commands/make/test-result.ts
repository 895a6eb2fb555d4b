import { openBuild } from '../../features/build/build.js';
import { colconWords } from '../../features/build/tool-words.js';
import { buildFlags, MakeCommand } from '../../cli/make-command.js';
import { openEnvironment } from '../../environment/registry.js';
import { exists } from '../../host/files.js';

export default class TestResult extends MakeCommand {
  static override summary =
    'Sum up the stored test results of all packages; the status is 1 if they hold a failure';
  static override flags = buildFlags;

  async run(): Promise<void> {
    const { flags } = await this.parse(TestResult, this.split.own);
    const build = await openBuild(openEnvironment(flags.env), flags, this.reporter);
    const { others } = this.split;
    const args = build.tool.program === 'colcon' ? colconWords(others).args : others;
    const commands = build.tool.testResult(build, args);
    if (flags['dry-run']) return this.showCommands(build, commands);

    if (!exists(build.places.build)) {
      return this.reporter.info('nothing is built, so there are no test results');
    }
    const failure = 'the stored test results hold failures, which may be from earlier runs';
    await this.runTool(build, commands, failure);
  }
}
