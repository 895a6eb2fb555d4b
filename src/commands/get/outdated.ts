import { Args } from '@oclif/core';
import { TueCommand } from '../../cli/command.js';
import { envFlag, jsonFlag, runFlags, wordsOf } from '../../cli/flags.js';
import { openEnvironment } from '../../environment/registry.js';
import { findOutdated } from '../../features/outdated/outdated.js';
import { runContextIn } from '../../run/context.js';
import { outdatedText } from '../../ui/outdated-text.js';

export default class Outdated extends TueCommand {
  static override summary = 'Show what an update would bring: new commits, and newer packages';
  static override description = [
    'It changes nothing, and needs no root.',
    "'tue update' moves the targets, the layers and the sources. In a project it also upgrades the packages.",
    'Elsewhere it leaves an installed package alone, unless the package comes from git or a recipe asks for another version.',
    'The status is 1 only if something could not be checked.',
  ].join(' ');
  static override strict = false;
  static override args = {
    target: Args.string({
      description: 'A name or a pattern; without any, all that you installed',
    }),
  };
  static override words = ['@recorded'];
  static override flags = { ...envFlag, ...jsonFlag, jobs: runFlags.jobs };

  async run(): Promise<void> {
    const { flags, raw } = await this.parse(Outdated);
    const environment = openEnvironment(flags.env);
    this.begin({ changing: false });
    const context = await runContextIn(environment, this.reporter);
    const request = { patterns: wordsOf(raw), jobs: flags.jobs };
    const report = await findOutdated(environment, request, context);
    await this.reporter.close();
    this.render(report, () => outdatedText(report));
    if (report.unchecked.length > 0) process.exitCode = 1;
  }
}
