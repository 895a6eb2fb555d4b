import { Args } from '@oclif/core';
import { maskSecrets } from '../../base/secrets.js';
import { TueCommand } from '../../cli/command.js';
import { dryRunFlag, envFlag } from '../../cli/flags.js';
import { BUILT_IN } from '../../environment/targets/catalogs.js';
import { refuseLayerChange } from '../../environment/project.js';
import { openEnvironment } from '../../environment/registry.js';
import { checkTargetsLocation, initTargets } from '../../environment/targets/repository.js';
import { changeEnvironment } from '../../run/context.js';

export default class InitTargets extends TueCommand {
  static override summary = 'Give an environment another targets repository';
  static override description =
    'The old folder is kept under a timestamp, and stays in place if the new clone fails.';
  static override usage = 'env init-targets [ENV] URL';
  static override args = {
    env: Args.string({ description: 'The environment; otherwise the current one', required: true }),
    url: Args.string({ description: `A git URL, a folder, or '${BUILT_IN}'` }),
  };
  static override flags = { ...envFlag, ...dryRunFlag };
  static override words = ['@envs'];

  async run(): Promise<void> {
    const { flags, args } = await this.parse(InitTargets);
    // A single argument is the URL, although oclif has put it in the first place.
    const url = args.url ?? args.env;
    const environment = openEnvironment(args.url === undefined ? flags.env : args.env);
    refuseLayerChange(environment);
    checkTargetsLocation(url);
    const subject = `The environment '${environment.name}'`;
    const targets = `the targets of ${maskSecrets(url)}`;
    if (flags['dry-run']) return this.print([`${subject} would have ${targets}`]);

    this.begin({ changing: true });
    const kept = await changeEnvironment(environment, this.reporter, (context) =>
      initTargets(environment, url, context),
    );
    if (kept) this.reporter.info(`the old targets are kept in ${kept}`);
    this.print([`${subject} now has ${targets}`]);
  }
}
