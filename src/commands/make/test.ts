import { Flags } from '@oclif/core';
import { TueError } from '../../base/error.js';
import { buildCommands, openBuild } from '../../features/build/build.js';
import { unbuiltFor } from '../../features/build/packages.js';
import type { ProfiledRun } from '../../features/build/run-profile.js';
import type { Build, Choice } from '../../features/build/tool.js';
import {
  buildFlags,
  choiceFlags,
  jobsFlag,
  MakeCommand,
  packageArgument,
} from '../../cli/make-command.js';
import { openEnvironment } from '../../environment/registry.js';

/** Undefined without a run profile. The code for run profiles is then not loaded. */
async function profiledRunOf(build: Build, given?: string): Promise<ProfiledRun | undefined> {
  const names = [build.profile['run-profile'], given].filter((name) => name !== undefined);
  if (names.length === 0) return undefined;
  const { ProfiledRun } = await import('../../features/build/run-profile.js');
  return new ProfiledRun(build, names);
}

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
    const run = await profiledRunOf(build, flags['run-profile']);
    const unbuilt = unbuiltFor(build, choice);
    if (flags['dry-run']) {
      if (unbuilt) this.showCommands(build, buildCommands(build, unbuilt));
      const commands = build.tool.test(build, choice);
      this.showCommands(build, run?.planTests(commands).outcome ?? commands);
      return this.showReports(await this.reportPlanOf(build, 'test-reports', choice));
    }

    if (unbuilt) await this.runTool(build, buildCommands(build, unbuilt), 'the build failed');
    const failures = await this.runTests(build, choice, run);
    if (run) failures.push(...(await run.finish((line) => this.print([line]))));
    const reports = await this.reportPlanOf(build, 'test-reports', choice);
    if (reports) failures.push(...(await reports.apply()));
    this.failWith(failures);
  }

  /** Returns a failed test instead of throwing, because the reports matter most after a failure. */
  private async runTests(build: Build, choice: Choice, run?: ProfiledRun): Promise<TueError[]> {
    const commands = build.tool.test(build, choice);
    const profiled = run?.planTests(commands);
    await profiled?.apply();
    try {
      await this.runTool(build, profiled?.outcome ?? commands, 'a test failed');
      return [];
    } catch (error) {
      if (error instanceof TueError && error.code === 'command') return [error];
      throw error;
    }
  }
}
