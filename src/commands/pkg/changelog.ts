import { Flags } from '@oclif/core';
import { TueCommand } from '../../cli/command.js';
import { packageFlags, packagesArgument } from '../../cli/package-flags.js';
import { dryRunFlag } from '../../cli/flags.js';
import { shortPath } from '../../host/paths.js';
import { Host } from '../../host/process.js';
import { planChangelogs, type ChangelogEdit } from '../../features/pkg/changelog.js';
import { allPackages } from '../../features/pkg/packages.js';
import { printable } from '../../ui/style.js';

export default class Changelog extends TueCommand {
  static override summary =
    "Add the git log to each package's CHANGELOG.rst, or stamp a release in it";
  static override examples = [
    'tue pkg changelog && tue pkg version --bump patch && tue pkg changelog --release',
  ];
  static override args = packagesArgument;
  static override flags = {
    ...packageFlags,
    ...dryRunFlag,
    release: Flags.boolean({
      summary: "Give the section Forthcoming the package's version and today's date",
    }),
  };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Changelog);
    const packages = allPackages(args.dir, flags.env);
    const plan = await planChangelogs(packages, flags, new Host(this.reporter));
    if (flags['dry-run']) {
      return this.show(plan.outcome, (file, text) => `would write ${file}:\n${text}`);
    }

    plan.apply();
    this.show(plan.outcome, (file) => `wrote ${file}`);
  }

  private show(
    changelogs: readonly ChangelogEdit[],
    describeChange: (file: string, text: string) => string,
  ): void {
    this.render({ changelogs }, () =>
      changelogs.map(({ file, changed, text }) => {
        const shown = shortPath(file, process.cwd());
        return printable(changed ? describeChange(shown, text) : `${shown} is up to date`);
      }),
    );
  }
}
