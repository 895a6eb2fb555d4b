import { Args, Flags } from '@oclif/core';
import { planImport, type Imported } from '../../features/targets/authoring/import-recipes.js';
import { TueError } from '../../base/error.js';
import { plural, someOf } from '../../base/text.js';
import { TueCommand } from '../../cli/command.js';
import { dryRunFlag, envFlag, wordsOf } from '../../cli/flags.js';
import { isFirstUse, openEnvironment } from '../../environment/registry.js';
import { dataLayers } from '../../environment/targets/ros-data.js';
import { resolveUserPath } from '../../host/paths.js';
import { absoluteLocation } from '../../ros/data-files.js';
import { runContextIn, newRunContext } from '../../run/context.js';

export default class Import extends TueCommand {
  static override summary =
    'Write recipes from a rosdistro index, rosdep rules, or a .repos, .rosinstall or .rosdistro file';
  static override description =
    'Names or patterns after the file choose among its entries. No target is overwritten.';
  static override examples = ['tue targets import robot.repos --into my-targets'];
  static override strict = false;
  static override args = {
    file: Args.string({
      description: 'A path, a URL, or the name of a layer of ROS data',
      required: true,
    }),
  };
  static override flags = {
    ...envFlag,
    ...dryRunFlag,
    into: Flags.string({
      summary: 'The targets folder to write in',
      helpValue: 'DIR',
      required: true,
    }),
    'from-source': Flags.boolean({
      summary: "For an index: use the packages' repositories, not their binaries",
    }),
    'ros-distro': Flags.string({
      summary: "For an index: this distro, not the environment's",
      helpValue: 'NAME',
    }),
  };

  async run(): Promise<void> {
    const { flags, args, raw } = await this.parse(Import);
    const environment = isFirstUse(flags.env) ? undefined : openEnvironment(flags.env);
    const { host, os } = environment
      ? await runContextIn(environment, this.reporter)
      : newRunContext(this.reporter);
    const layer = environment && dataLayers(environment).find(({ name }) => name === args.file);
    const request = {
      location: layer?.location ?? absoluteLocation(args.file),
      patterns: wordsOf(raw).slice(1),
      into: resolveUserPath(flags.into),
      os: os.codename,
      rosDistro: flags['ros-distro'] ?? (host.variables.TUE_ENV_ROS_DISTRO || undefined),
      fromSource: flags['from-source'] === true,
    };
    const plan = await planImport(request, host);
    if (flags['dry-run']) return this.show('Would write', plan.outcome);

    this.show('Wrote', plan.apply());
  }

  private show(verb: string, { written, kept, failed }: Imported): void {
    for (const { name, error } of failed) {
      const { origin } = error.context;
      const place = origin ? `${origin.file}: ` : '';
      this.reporter.warn(`no recipe for '${name}': ${place}${error.message}`);
    }
    const listed = written.length > 0 ? `: ${someOf(written, 20)}` : '';
    this.print([
      `${verb} ${plural(written.length, 'recipe')}${listed}`,
      ...(kept.length > 0 ? [`Kept the existing ${someOf(kept, 20)}`] : []),
    ]);
    if (failed.length > 0) {
      throw new TueError('recipe', `${plural(failed.length, 'entry', 'entries')} got no recipe`);
    }
  }
}
