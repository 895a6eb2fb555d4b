import { Args, Flags } from '@oclif/core';
import { TueCommand } from '../../cli/command.js';
import { dryRunFlag } from '../../cli/flags.js';
import { packageFlags } from '../../cli/package-flags.js';
import { Host } from '../../host/process.js';
import { createPackage } from '../../features/pkg/create.js';
import { BUILD_TYPES } from '../../features/pkg/templates.js';

export default class New extends TueCommand {
  static override summary = 'Create a package';
  static override examples = ['tue pkg new arm_driver --type ament_cmake --depend rclcpp,std_msgs'];
  static override args = {
    name: Args.string({ description: 'The name of the package and its folder', required: true }),
  };
  static override flags = {
    ...packageFlags,
    ...dryRunFlag,
    type: Flags.option({
      summary: 'The build type; otherwise catkin for ROS 1, and else ament_cmake',
      options: BUILD_TYPES,
    })(),
    dir: Flags.string({
      summary: 'Create it in this folder instead of the current one',
      helpValue: 'DIR',
    }),
    depend: Flags.string({
      summary: 'A dependency',
      helpValue: 'NAME',
      multiple: true,
      multipleNonGreedy: true,
      delimiter: ',',
    }),
    description: Flags.string({ summary: 'What the package is for', helpValue: 'TEXT' }),
    license: Flags.string({ summary: 'Its license', helpValue: 'NAME', default: 'TODO' }),
    maintainer: Flags.string({
      summary: "Its maintainer; otherwise git's user.name",
      helpValue: 'NAME',
    }),
    email: Flags.string({
      summary: "The maintainer's address; otherwise git's user.email",
      helpValue: 'ADDRESS',
    }),
  };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(New);
    const dryRun = flags['dry-run'];
    const made = await createPackage(
      { ...flags, name: args.name, parent: flags.dir, dependencies: flags.depend, dryRun },
      new Host(this.reporter),
    );
    this.render(made, () => [
      `${dryRun ? 'would create' : 'created'} the ${made.type} package ${made.dir}`,
      ...made.files.map((file) => `  ${file}`),
    ]);
  }
}
