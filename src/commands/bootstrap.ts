import { Flags } from '@oclif/core';
import { TueCommand } from '../cli/command.js';
import { dryRunFlag, switchFlag, yesFlag } from '../cli/flags.js';
import { newRunContext } from '../run/context.js';
import { bootstrap, undoBootstrap } from '../features/shell/bootstrap.js';
import { hookText, SHELLS } from '../features/shell/hook-text.js';
import { usualShell } from '../features/shell/startup-file.js';
import { confirm } from '../ui/confirm.js';

export default class Bootstrap extends TueCommand {
  static override summary = 'Create the first environment, and hook into the shell';
  static override description =
    "It adds one marked block to the shell's start-up file, and can be run again at any time.";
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
    const { flags } = await this.parse(Bootstrap);
    const { 'dry-run': dryRun, shell = usualShell() } = flags;
    const venv = {
      systemSitePackages: flags['virtualenv-include-system-site-packages'] === 'true',
      setuptools: false,
    };
    this.begin({ changing: !dryRun });
    const done = flags.undo
      ? await undoBootstrap(flags.shell ? [flags.shell] : SHELLS, dryRun)
      : await bootstrap(
          {
            rosVersion: flags['ros-version'],
            rosDistro: flags['ros-distro'] || undefined,
            targets: flags['targets-repo'] || undefined,
            venv: flags['create-virtualenv'] === 'true' ? venv : undefined,
            hook: hookText(shell, this.config.commands),
            prompt: flags.prompt,
            confirm: async (question) => flags.yes || confirm(question),
            ...{ shell, dryRun },
          },
          newRunContext(this.reporter),
        );
    if (done.length === 0) return this.print(['Nothing to do.']);
    this.print([
      dryRun ? 'To do:' : 'Done:',
      ...done.map((what) => `  ${what}`),
      ...(dryRun ? [] : ['Open a new terminal to see it.']),
    ]);
  }
}
