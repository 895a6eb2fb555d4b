import { Args } from '@oclif/core';
import { TueCommand } from '../../cli/command.js';
import { dryRunFlag, envFlag, jsonFlag, wordsOf } from '../../cli/flags.js';
import { openEnvironment } from '../../environment/registry.js';

import { removeTargets } from '../../run/remove.js';

export default class Remove extends TueCommand {
  static override summary = "Take targets out of the environment's records and shell setup";
  static override description =
    'Packages and clones stay on the machine; those that nothing needs any more are listed.';
  static override strict = false;
  static override args = { target: Args.string({ description: 'A name or a pattern', required: true }) };
  static override flags = { ...envFlag, ...dryRunFlag, ...jsonFlag };
  static override words = ['@installed'];

  async run(): Promise<void> {
    const { flags, raw } = await this.parse(Remove);
    const dryRun = flags['dry-run'];
    this.begin({ changing: !dryRun });
    const removal = await removeTargets(openEnvironment(flags.env), wordsOf(raw), dryRun, this.reporter);
    this.render(removal, () => [`${dryRun ? 'Would remove' : 'Removed'}: ${removal.removed.join(', ')}`]);
  }
}
