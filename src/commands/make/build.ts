import { build } from '../../build/build.js';
import { TueCommand } from '../../cli/command.js';
import { dryRunFlag, envFlag } from '../../cli/flags.js';
import { splitArguments } from '../../cli/pass-through.js';
import { openEnvironment } from '../../environment/registry.js';

export default class Build extends TueCommand {
  static override summary = 'Build the workspace';
  static override description = 'With catkin tools for ROS 1, and colcon for ROS 2. Other arguments go to that tool.';
  static override usage = 'make [ARGUMENT...]';
  static override flags = { ...envFlag, ...dryRunFlag };

  static override isDefault = true;
  static override words = ['@packages'];

  async run(): Promise<void> {
    const { own, others } = splitArguments(this.argv, { ...Build.baseFlags, ...Build.flags });
    const { flags } = await this.parse(Build, own);
    this.begin({ changing: false });
    this.print(await build(openEnvironment(flags.env), others, flags['dry-run'], this.reporter));
  }
}
