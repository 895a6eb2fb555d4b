import { Flags } from '@oclif/core';
import { TueCommand } from '../../cli/command.js';
import { packageFlags, packagesArgument } from '../../cli/package-flags.js';
import { dryRunFlag } from '../../cli/flags.js';
import { allPackages, type Package } from '../../features/pkg/packages.js';
import { planBump, VERSION_PARTS, versionOf } from '../../features/pkg/version.js';
import { printable } from '../../ui/style.js';
import { table } from '../../ui/table.js';

export default class Version extends TueCommand {
  static override summary = 'Show or raise the version of packages';
  static override examples = ['tue pkg version --bump minor'];
  static override args = packagesArgument;
  static override flags = {
    ...packageFlags,
    ...dryRunFlag,
    bump: Flags.option({
      summary: 'Raise this part of the version that the packages share',
      options: VERSION_PARTS,
    })(),
  };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Version);
    const packages = allPackages(args.dir, flags.env);
    if (!flags.bump) return this.show(packages);
    const plan = planBump(packages, flags.bump);
    if (flags['dry-run']) {
      this.show(packages, plan.outcome);
      return this.reporter.info('this was a dry run; no file has changed');
    }

    plan.apply();
    this.show(packages, plan.outcome);
  }

  private show(packages: readonly Package[], next?: string): void {
    const rows = packages.map((one) => ({
      name: one.name,
      version: next ?? versionOf(one),
      previous: next && versionOf(one),
    }));
    this.render({ packages: rows }, () =>
      table(
        rows.map(({ name, version, previous }) => [
          printable(name),
          previous ? `${previous} -> ${version}` : version,
        ]),
      ),
    );
  }
}
