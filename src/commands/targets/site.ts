import { Args, Flags } from '@oclif/core';
import { plural, someOf } from '../../base/text.js';
import { TueCommand } from '../../cli/command.js';
import { dryRunFlag, envFlag, jsonFlag } from '../../cli/flags.js';
import { TueError } from '../../base/error.js';
import { USUAL_PLATFORMS } from '../../features/targets/site/platforms.js';
import { buildSite } from '../../features/targets/site/site.js';

export default class Site extends TueCommand {
  static override summary = 'Write a static, searchable catalogue of targets';
  static override examples = [
    'tue targets site --output ~/catalogue',
    'tue targets site -o .site --platform noble/rolling',
  ];
  static override args = {
    dir: Args.string({
      description:
        "The targets; otherwise this folder if it holds any, or the environment's layers",
    }),
  };
  static override flags = {
    ...envFlag,
    ...dryRunFlag,
    ...jsonFlag,
    output: Flags.string({
      char: 'o',
      summary: 'A new or empty folder, or an earlier site',
      helpValue: 'DIR',
      required: true,
    }),
    platform: Flags.string({
      summary: 'A platform to read the recipes for; may be repeated',
      helpValue: 'OS[/DISTRO]',
      multiple: true,
      multipleNonGreedy: true,
      default: USUAL_PLATFORMS,
    }),
    title: Flags.string({
      summary: 'The name at the top of each page',
      default: 'Targets',
      helpValue: 'TEXT',
    }),
  };

  async run(): Promise<void> {
    const { flags, args } = await this.parse(Site);
    const { env, output, platform: platforms, title, 'dry-run': dryRun } = flags;
    if (args.dir !== undefined && env !== undefined)
      throw new TueError('usage', 'give either a folder or --env');
    const site = buildSite({ dir: args.dir, env, output, platforms, title, dryRun }, this.reporter);
    if (site.withProblems.length > 0)
      this.reporter.info(`these pages show a problem: ${someOf(site.withProblems)}`);
    this.render(site, () => [
      `${dryRun ? 'Would write' : 'Wrote'} a catalogue of ${plural(site.targets, 'target')}: ${site.index}`,
    ]);
  }
}
