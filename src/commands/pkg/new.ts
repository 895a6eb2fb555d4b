import { Args, Flags } from '@oclif/core';
import { TueCommand } from '../../cli/command.js';
import { dryRunFlag } from '../../cli/flags.js';
import { packageFlags } from '../../cli/package-flags.js';
import { Host } from '../../host/process.js';
import { planPackage, type CreatedPackage } from '../../features/pkg/create.js';
import { BUILD_TYPES } from '../../features/pkg/templates.js';

export default class New extends TueCommand {
  static override summary = 'Create a package';
  static override examples = [
    'tue pkg new arm_driver --type ament_cmake --depend rclcpp,std_msgs',
    'tue pkg new arm --metapackage --depend arm_driver,arm_msgs',
  ];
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
    metapackage: Flags.boolean({
      summary: 'A package without code, which gathers its dependencies',
    }),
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
    const request = { ...flags, name: args.name, parent: flags.dir, dependencies: flags.depend };
    const plan = await planPackage(request, new Host(this.reporter));
    if (flags['dry-run']) return this.show('would create', plan.outcome);

    plan.apply();
    this.show('created', plan.outcome);
  }

  private show(verb: string, created: CreatedPackage): void {
    this.render(created, () => [
      `${verb} the ${created.type} ${created.metapackage ? 'metapackage' : 'package'} ${created.dir}`,
      ...created.files.map((file) => `  ${file}`),
    ]);
  }
}
