import { Flags, type Interfaces } from '@oclif/core';
import { TueCommand } from '../cli/command.js';
import { dryRunFlag, switchFlag, withoutEmptyValues, yesFlag } from '../cli/flags.js';
import { refuseInsideRoot } from '../environment/isolation/system.js';
import { newRunContext } from '../run/context.js';
import { planBootstrap, planUndo, type BootstrapPlan } from '../features/shell/bootstrap.js';
import { SHELLS } from '../environment/shell/hook-text.js';
import { usualShell } from '../features/shell/startup-file.js';
import { confirm } from '../ui/confirm.js';

export default class Bootstrap extends TueCommand {
  static override summary = 'Create the first environment, and hook into the shell';
  static override description =
    "It adds a marked block to the shell's start-up file, writes ~/.tue/setup.bash, and can be run again at any time.";
  static override flags = {
    ...dryRunFlag,
    ...yesFlag,
    'ros-version': Flags.string({
      summary: 'Choose the distro of this ROS version',
      options: ['1', '2'],
    }),
    'ros-distro': Flags.string({
      summary: 'The distro; otherwise the one that fits the OS',
      helpValue: 'NAME',
    }),
    'targets-repo': Flags.string({
      summary: 'The targets repository; otherwise the built-in targets',
      helpValue: 'URL',
      aliases: ['targets-url'],
    }),
    'create-virtualenv': switchFlag('Give the environment a Python virtual environment', true),
    'virtualenv-include-system-site-packages': switchFlag(
      "Let that see the system's Python packages",
      true,
    ),
    shell: Flags.option({
      summary: 'The shell to hook into; otherwise that of $SHELL',
      options: SHELLS,
    })(),
    prompt: Flags.boolean({
      summary: 'Show the environment, distro and network mode in the prompt',
      allowNo: true,
    }),
    undo: Flags.boolean({ summary: 'Take the hook out again; environments stay' }),
  };

  async run(): Promise<void> {
    const { flags } = await this.parse(Bootstrap, withoutEmptyValues(this.argv, Bootstrap.flags));
    refuseInsideRoot("'tue bootstrap'");
    this.begin({ changing: !flags['dry-run'] });
    // A dry run asks nothing, and shows what a yes would do.
    const plan = await this.plan({ ...flags, yes: flags.yes || flags['dry-run'] });
    const actions = plan.outcome.map((what) => `  ${what}`);
    if (actions.length === 0) return this.print(['Nothing to do.']);
    if (flags['dry-run']) return this.print(['To do:', ...actions]);

    await plan.apply();
    const next = flags.undo ? 'New terminals start without it.' : 'Open a new terminal to see it.';
    this.print(['Done:', ...actions, next]);
  }

  private async plan(
    flags: Interfaces.InferredFlags<typeof Bootstrap.flags>,
  ): Promise<BootstrapPlan> {
    if (flags.undo) return planUndo(flags.shell ? [flags.shell] : SHELLS, this.reporter);
    const shell = flags.shell ?? usualShell();
    const venv = {
      systemSitePackages: flags['virtualenv-include-system-site-packages'] === 'true',
      setuptools: false,
    };
    const request = {
      rosVersion: flags['ros-version'],
      rosDistro: flags['ros-distro'],
      targets: flags['targets-repo'],
      venv: flags['create-virtualenv'] === 'true' ? venv : undefined,
      shell,
      prompt: flags.prompt,
      confirm: async (question: string) => flags.yes || confirm(question),
    };
    return planBootstrap(request, newRunContext(this.reporter));
  }
}
