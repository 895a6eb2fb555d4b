import { buildCommands, openBuild } from '../../features/build/build.js';
import { crossFlags, crossPlanOf } from '../../cli/cross-flags.js';
import {
  buildFlags,
  choiceFlags,
  jobsFlag,
  MakeCommand,
  packageArgument,
} from '../../cli/make-command.js';
import { openEnvironment } from '../../environment/registry.js';
import { refreshShell } from '../../host/calling-shell.js';

export default class Build extends MakeCommand {
  static override summary = 'Build the workspace, from any folder';
  static override description =
    'With catkin tools for ROS 1, and colcon for ROS 2. Other flags, and all after them, go to that tool.';
  static override usage = 'make [PACKAGE...] [FLAG...]';
  static override examples = ['tue-make --this', 'tue-make --up-to arm_driver --profile debug'];
  static override strict = false;
  static override args = packageArgument;
  static override flags = {
    ...buildFlags,
    ...choiceFlags,
    ...jobsFlag,
    ...crossFlags,
  };
  static override isDefault = true;
  static override words = ['@packages'];

  async run(): Promise<void> {
    const { flags, raw } = await this.parse(Build, this.split.own);
    const native = await openBuild(openEnvironment(flags.env), flags, this.reporter);
    const choice = await this.choiceOf(native, raw, flags);
    if (flags.arch) this.begin({ changing: false });
    const cross = await crossPlanOf(native, flags);
    const build = cross?.outcome.build ?? native;
    const compiles = build.profile.compile !== false;
    if (flags['dry-run']) {
      if (cross) this.showMissingSysroot(cross.outcome);
      if (compiles) this.showCommands(build, buildCommands(build, choice));
      return this.showReports(await this.reportPlanOf(build, 'reports', choice));
    }

    await cross?.apply();
    if (compiles) {
      await this.runTool(build, buildCommands(build, choice), 'the build failed');
      refreshShell(build.environment);
    } else {
      this.begin({ changing: false });
    }
    const reports = await this.reportPlanOf(build, 'reports', choice);
    if (reports) this.failWith(await reports.apply());
  }
}
