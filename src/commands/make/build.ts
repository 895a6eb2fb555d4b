import { buildCommands, openBuild } from '../../features/build/build.js';
import { crossFlags, crossOf } from '../../cli/cross-flags.js';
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
    const build = (await crossOf(native, flags))?.build ?? native;
    if (build.profile.compile === false) this.begin({ changing: false });
    else {
      await this.runOrShow(
        build,
        buildCommands(build, choice),
        flags['dry-run'],
        'the build failed',
      );
      refreshShell(build.environment);
    }
    if (Object.keys(build.profile.reports ?? {}).length === 0) return;
    const { reportOnBuild } = await import('../../features/build/report.js');
    this.failWith(
      await reportOnBuild(build, 'reports', choice, flags['dry-run'], (line) => this.print([line])),
    );
  }
}
