import { Args } from '@oclif/core';
import { depsOfFlag, InstallCommand } from '../../cli/install-command.js';

export default class Install extends InstallCommand {
  static override summary = 'Install targets, and all that they need';
  static override aliases = ['install'];
  static override description =
    'With no environment yet, this first creates a default one on the built-in targets.';
  static override examples = [
    'tue-get install tue-dev',
    "tue-get install 'ros-ed_*' --dry-run --os noble --ros-distro jazzy",
    'tue-get install --deps-of ~/my_ws/src',
  ];
  static override flags = { ...InstallCommand.flags, ...depsOfFlag };
  static override args = {
    target: Args.string({ description: 'A name, or a pattern with * and ?' }),
  };
  static override words = ['@targets'];

  protected readonly verb = 'Installed';

  run(): Promise<void> {
    return this.carryOut('install');
  }
}
