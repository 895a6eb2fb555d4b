import { TueCommand } from '../../cli/command.js';
import {
  dryRunFlag,
  envArgument,
  envFlag,
  switchFlag,
  withoutEmptyValues,
} from '../../cli/flags.js';
import { openEnvironment } from '../../environment/registry.js';
import { createVenv } from '../../environment/venv.js';
import { changeEnvironment } from '../../run/context.js';

export default class InitVenv extends TueCommand {
  static override summary = 'Give an environment a new Python virtual environment';
  static override description =
    "An older one is kept under a timestamp. 'tue-get update' fills the new one.";
  static override args = envArgument;
  static override flags = {
    ...envFlag,
    ...dryRunFlag,
    'include-system-site-packages': switchFlag("Let it see the system's Python packages", true),
    'install-setuptools': switchFlag('Give it its own setuptools', false),
  };
  static override words = ['@envs'];

  async run(): Promise<void> {
    const argv = withoutEmptyValues(this.argv, InitVenv.flags);
    const { flags, args } = await this.parse(InitVenv, argv);
    const environment = openEnvironment(args.env ?? flags.env);
    const options = {
      systemSitePackages: flags['include-system-site-packages'] === 'true',
      setuptools: flags['install-setuptools'] === 'true',
    };
    const what = `the virtual environment ${environment.venvDir}`;
    if (flags['dry-run']) return this.print([`Would create ${what}`]);

    this.begin({ changing: true });
    const kept = await changeEnvironment(environment, this.reporter, (context) =>
      createVenv(environment, options, context),
    );
    if (kept) this.reporter.info(`the old virtual environment is kept in ${kept}`);
    this.print([`Created ${what}`]);
  }
}
