import { Args, Flags } from '@oclif/core';
import { TueCommand } from '../../cli/command.js';
import { dryRunFlag, switchFlag, withoutEmptyValues } from '../../cli/flags.js';
import { BUILT_IN } from '../../environment/targets/catalogs.js';
import { checkNewEnvironment, createEnvironment } from '../../environment/create.js';
import { environmentAt } from '../../environment/environment.js';
import { resolveUserPath } from '../../host/paths.js';
import { newRunContext } from '../../run/context.js';

export default class Init extends TueCommand {
  static override summary = 'Create an environment';
  static override examples = [
    'tue-env init robot ~/ros/robot --targets-url=https://example.org/team/targets.git',
  ];
  static override args = {
    name: Args.string({ required: true }),
    dir: Args.string({ description: 'Its folder; otherwise the current one' }),
  };
  static override flags = {
    ...dryRunFlag,
    'targets-url': Flags.string({
      summary: `The targets: a git URL, a folder, or '${BUILT_IN}'`,
      helpValue: 'URL',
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
    const environment = environmentAt(args.name, resolveUserPath(args.dir ?? '.'));
    const venv = {
      systemSitePackages: flags['virtualenv-include-system-site-packages'] === 'true',
      setuptools: flags['virtualenv-install-setuptools'] === 'true',
    };
    const request = {
      environment,
      targets: flags['targets-url'],
      venv: flags['create-virtualenv'] === 'true' ? venv : undefined,
    };
    const what = `the environment '${environment.name}' in ${environment.dir}`;
    if (flags['dry-run']) {
      checkNewEnvironment(request);
      return this.print([`Would create ${what}`]);
    }

    this.begin({ changing: true });
    await createEnvironment(request, newRunContext(this.reporter));
    this.print([`Created ${what}`]);
  }
}
