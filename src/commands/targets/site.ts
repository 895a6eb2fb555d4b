import { Args, Flags } from '@oclif/core';
import { plural, someOf } from '../../base/text.js';
import { TueCommand } from '../../cli/command.js';
import { dryRunFlag, envFlag, jsonFlag } from '../../cli/flags.js';
import { TueError } from '../../base/error.js';
import { USUAL_PLATFORMS } from '../../features/targets/site/platforms.js';
import { planSite, type SiteSummary } from '../../features/targets/site/site.js';
import { Host } from '../../host/process.js';

export default class Site extends TueCommand {
  static override summary = 'Write a static, searchable catalogue of targets';
  static override description =
    "With --env, the site also has that environment's source packages, repositories, READMEs and API docs.";
  static override examples = [
    'tue targets site --output ~/catalogue',
    'tue targets site --output ~/catalogue --env dev',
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
    const { env, output, platform: platforms, title } = flags;
    if (args.dir !== undefined && env !== undefined) {
      throw new TueError('usage', 'give either a folder or --env');
    }
    const plan = await planSite(
      { dir: args.dir, env, output, platforms, title },
      new Host(this.reporter),
    );
    if (flags['dry-run']) return this.show('Would write', plan.outcome);

    plan.apply();
    this.show('Wrote', plan.outcome);
  }

  private show(verb: string, site: SiteSummary): void {
    const { sources } = site;
    const faulty = [...site.withProblems, ...(sources?.withProblems ?? [])];
    if (faulty.length > 0) this.reporter.info(`these pages show a problem: ${someOf(faulty)}`);
    const more = sources
      ? `, ${plural(sources.packages, 'source package')} and ${plural(sources.repositories, 'repository', 'repositories')}`
      : '';
    this.render(site, () => [
      `${verb} a catalogue of ${plural(site.targets, 'target')}${more}: ${site.index}`,
    ]);
  }
}
