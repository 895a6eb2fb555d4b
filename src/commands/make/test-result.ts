import { openBuild } from '../../build/build.js';
import { buildFlags, MakeCommand } from '../../cli/make-command.js';
import { openEnvironment } from '../../environment/registry.js';

export default class TestResult extends MakeCommand {
  static override summary = 'Sum up the last test run; the status is 1 if a test failed';
  static override flags = buildFlags;

  async run(): Promise<void> {
    const { flags } = await this.parse(TestResult, this.split.own);
    const build = await openBuild(openEnvironment(flags.env), flags, this.reporter);
    await this.runOrShow(
      build,
      build.tool.testResult(build, this.split.others),
      flags['dry-run'],
      'the last test run had failures',
    );
  }
}
