import { Flags } from '@oclif/core';
import { formatOrigin } from '../../base/error.js';
import { isError } from '../../base/finding.js';
import { plural } from '../../base/text.js';
import { TueCommand } from '../../cli/command.js';
import { packageFlags, packagesArgument } from '../../cli/package-flags.js';
import { shortPath } from '../../host/paths.js';
import { readPackages } from '../../features/pkg/packages.js';
import { validate, type Problem } from '../../features/pkg/validate.js';
import { printable } from '../../ui/style.js';

function describe(problem: Problem): string {
  const place = formatOrigin({ ...problem, file: shortPath(problem.file, process.cwd()) });
  return printable(`${place}: ${problem.severity}: ${problem.message}`);
}

export default class Validate extends TueCommand {
  static override summary = 'Check package.xml files against REP 127, 140 and 149';
  static override args = packagesArgument;
  static override flags = {
    ...packageFlags,
    strict: Flags.boolean({ summary: 'Give status 1 for warnings too' }),
  };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Validate);
    const found = readPackages(args.dir, flags.env);
    const problems = validate(found);
    const errors = problems.filter(isError).length;
    this.render({ packages: found.packages.length, problems }, () => [
      ...problems.map(describe),
      `${plural(found.packages.length, 'package')} read: ${plural(errors, 'error')}, ${plural(problems.length - errors, 'warning')}`,
    ]);
    if (errors > 0 || (flags.strict && problems.length > 0)) process.exitCode = 1;
  }
}
