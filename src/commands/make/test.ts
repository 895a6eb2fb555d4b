import { Flags } from '@oclif/core';
import { TueError } from '../../base/error.js';
import { buildCommands, openBuild } from '../../features/build/build.js';
import { unbuiltFor } from '../../features/build/packages.js';
import {
  buildFlags,
  choiceFlags,
  jobsFlag,
  MakeCommand,
  packageArgument,
} from '../../cli/make-command.js';
import { openEnvironment } from '../../environment/registry.js';

export default class Test extends MakeCommand {
  static override summary = "Run the workspace's tests";
  static override description =
    'A failing test gives status 1, and shows its output. Packages that the profile has not built yet are built first.';
  static override strict = false;
  static override args = packageArgument;
  static override flags = {
    ...buildFlags,
    ...choiceFlags,
    ...jobsFlag,
    'run-profile': Flags.string({
      summary: 'A run profile for the tests, besides that of the build profile',
      helpValue: 'NAME',
    }),
  };
  static override words = ['@packages'];

  async run(): Promise<void> {
    const { flags, raw } = await this.parse(Test, this.split.own);
    const build = await openBuild(openEnvironment(flags.env), flags, this.reporter);
    const choice = await this.choiceOf(build, raw, flags);
    const names = [build.profile['run-profile'] ?? [], flags['run-profile'] ?? []].flat();
    const run =
      names.length > 0
        ? new (await import('../../features/build/run-profile.js')).ProfiledRun(build, names)
        : undefined;
    const unbuilt = unbuiltFor(build, choice);
    if (unbuilt)
      await this.runOrShow(
        build,
        buildCommands(build, unbuilt),
        flags['dry-run'],
        'the build failed',
      );
    const failures: TueError[] = [];
    const say = (line: string): void => this.print([line]);
    const plain = build.tool.test(build, choice);
    const commands = (await run?.prepareTests(plain, flags['dry-run'])) ?? plain;
    // The reports matter most when a test has failed.
    await this.runOrShow(build, commands, flags['dry-run'], 'a test failed').catch(
      (error: unknown) => {
        if (!(error instanceof TueError) || error.code !== 'command') throw error;
        failures.push(error);
      },
    );
    if (run && !flags['dry-run']) failures.push(...(await run.finish(say)));
    if (Object.keys(build.profile['test-reports'] ?? {}).length > 0) {
      const { reportOnBuild } = await import('../../features/build/report.js');
      failures.push(...(await reportOnBuild(build, 'test-reports', choice, flags['dry-run'], say)));
    }
    this.failWith(failures);
  }
}
