import { Flags } from '@oclif/core';
import { openBuild } from '../../features/build/build.js';
import { describeDeb, identityFor, makeDeb } from '../../features/build/deb/deb.js';
import { crossFlags, crossPlanOf } from '../../cli/cross-flags.js';
import { jsonFlag } from '../../cli/flags.js';
import { buildFlags, jobsFlag, MakeCommand } from '../../cli/make-command.js';
import { openEnvironment } from '../../environment/registry.js';

export default class Deb extends MakeCommand {
  static override summary =
    'Build the workspace into one Debian package, which installs under /opt';
  static override description =
    'Prints the path of the package. Other flags, and all after them, go to the build tool.';
  static override examples = [
    'tue make deb --name robot --deb-version 1.4 --output dist',
    'tue make deb --arch arm64',
  ];
  static override flags = {
    ...buildFlags,
    ...jsonFlag,
    output: Flags.string({ summary: 'The folder for the package', default: '.', helpValue: 'DIR' }),
    name: Flags.string({
      summary: "The name before the version; otherwise the environment's",
      helpValue: 'NAME',
    }),
    'deb-version': Flags.string({
      summary: 'The version; otherwise the date and time',
      helpValue: 'VERSION',
    }),
    ...jobsFlag,
    ...crossFlags,
  };

  async run(): Promise<void> {
    const { flags } = await this.parse(Deb, this.split.own);
    this.begin({ changing: false });
    const build = await openBuild(
      openEnvironment(flags.env),
      { ...flags, canCross: true },
      this.reporter,
    );
    // Refuse a bad name or version now, before a sysroot takes minutes to make.
    identityFor(build, flags);
    const crossPlan = await crossPlanOf(build, flags);
    const cross = crossPlan?.outcome;
    if (flags['dry-run']) {
      if (cross) this.showMissingSysroot(cross);
      const deb = await describeDeb(build, flags, cross);
      return this.render(deb, () => [
        `Would write ${deb.file}`,
        `Prefix: ${deb.prefix}`,
        `Depends: ${deb.depends.join(', ')}`,
      ]);
    }

    await crossPlan?.apply();
    const deb = await describeDeb(build, flags, cross);
    const choice = { packages: [], upTo: false, args: this.split.others };
    await makeDeb(cross?.build ?? build, deb, choice, cross);
    this.render(deb, () => [deb.file]);
  }
}
