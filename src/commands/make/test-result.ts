import { openBuild } from '../../features/build/build.js';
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
    if (!flags['dry-run'] && !exists(build.places.build))
      return this.reporter.info('nothing is built, so there are no test results');
    await this.runOrShow(
      build,
      build.tool.testResult(build, this.split.others),
      flags['dry-run'],
      'the stored test results hold failures, which may be from earlier runs',
    );
  }
}
