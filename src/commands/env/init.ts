import { Args, Flags } from '@oclif/core';
import { TueCommand } from '../../cli/command.js';
import { dryRunFlag, switchFlag, withoutEmptyValues } from '../../cli/flags.js';
import { BUILT_IN } from '../../environment/targets/catalogs.js';
import { createEnvironment } from '../../environment/create.js';
import { planInit } from '../../environment/init.js';
import { checkIsolation, withNewRoot } from '../../environment/isolation/create.js';
import { isInsideOf, refuseOtherRoot } from '../../environment/isolation/system.js';
import { keepShellFiles } from '../../environment/shell/shell-files.js';
import { askShell } from '../../host/calling-shell.js';
import { newRunContext } from '../../run/context.js';

export default class Init extends TueCommand {
  static override summary = 'Create an environment';
  static override examples = [
    'tue-env init robot ~/ros/robot --targets-url=https://example.org/team/targets.git',
    'tue-env init old ~/ros/old --isolated --os focal',
  ];
  static override args = {
    name: Args.string({ required: true }),
    dir: Args.string({
      description: 'Its folder; otherwise the current one, or ~/ros/NAME in the home folder',
    }),
  };
  static override flags = {
    ...dryRunFlag,
    'targets-url': Flags.string({
      summary: `The targets: a git URL, a folder, or '${BUILT_IN}'`,
      helpValue: 'URL',
      aliases: ['targets-repo'],
    }),
    'ros-distro': Flags.string({
      summary: 'The ROS distro; otherwise the usual one for this OS',
      helpValue: 'NAME',
    }),
    isolated: Flags.boolean({
      summary: 'Give it a root file system of its own, with its own apt packages',
    }),
    os: Flags.string({
      summary: "The release of that root; otherwise the ROS distro's, or this machine's",
      helpValue: 'CODENAME',
      dependsOn: ['isolated'],
    }),
    mirror: Flags.string({
      summary: "The archive of that root; otherwise this machine's mirror, or the official one",
      helpValue: 'URL',
      dependsOn: ['isolated'],
    }),
    'create-virtualenv': switchFlag('Give it a Python virtual environment', true),
    'virtualenv-include-system-site-packages': switchFlag(
      "Let that see the system's Python packages",
      true,
    ),
    'virtualenv-install-setuptools': switchFlag('Give that its own setuptools', false),
  };

  async run(): Promise<void> {
    const { flags, args } = await this.parse(Init, withoutEmptyValues(this.argv, Init.flags));
    const venv = {
      systemSitePackages: flags['virtualenv-include-system-site-packages'] === 'true',
      setuptools: flags['virtualenv-install-setuptools'] === 'true',
    };
    const request = {
      ...args,
      isolated: flags.isolated,
      os: flags.os,
      mirror: flags.mirror,
      rosDistro: flags['ros-distro'],
      targets: flags['targets-url'],
      venv: flags['create-virtualenv'] === 'true' ? venv : undefined,
    };
    const context = newRunContext(this.reporter);
    const plan = planInit(request, this.reporter);
    const { environment } = plan;
    const { name, dir } = environment;
    const newRoot = isInsideOf(environment) ? undefined : plan.release;
    if (newRoot) await checkIsolation(environment, newRoot, context.host);
    else refuseOtherRoot(environment);
    const what = `the environment '${name}' in ${dir}`;
    if (flags['dry-run']) return this.print([`Would create ${what}`, ...plan.remarks]);

    this.begin({ changing: true });
    if (newRoot) {
      const finish = (): Promise<number> => this.runAgainInside(environment);
      process.exitCode = await withNewRoot(environment, newRoot, this.reporter, finish);
      keepShellFiles(this.reporter);
      return;
    }
    await createEnvironment(plan, context);
    if (plan.asDefault) askShell('switch', name);
    this.print([`Created ${what}`, ...plan.remarks]);
  }
}
