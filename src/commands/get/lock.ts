import { Flags } from '@oclif/core';
import { plural } from '../../base/text.js';
import { TueCommand } from '../../cli/command.js';
import { dryRunFlag, envFlag, jsonFlag } from '../../cli/flags.js';
import { openEnvironment } from '../../environment/registry.js';
import { describeDifference, lockDifferences } from '../../features/lock/differences.js';
import {
  lockOf,
  lockPath,
  readLock,
  warnOfGaps,
  writeLock,
} from '../../features/lock/lock-file.js';
import { runContextIn } from '../../run/context.js';

export default class LockCommand extends TueCommand {
  static override summary =
    'Write the targets, commits and package versions of the environment to a lock file';
  static override flags = {
    ...envFlag,
    ...dryRunFlag,
    ...jsonFlag,
    output: Flags.string({
      char: 'o',
      summary: 'The file; otherwise ENV/tue.lock',
      helpValue: 'FILE',
    }),
    check: Flags.boolean({ summary: 'Write nothing; the status is 1 if the file is out of date' }),
  };

  async run(): Promise<void> {
    const { flags } = await this.parse(LockCommand);
    const environment = openEnvironment(flags.env);
    const file = lockPath(environment, flags.output);
    const context = await runContextIn(environment, this.reporter);
    const lock = await lockOf(environment, context);
    await warnOfGaps(environment, lock, context.host);
    if (flags.check) {
      const differences = lockDifferences(readLock(file), lock);
      this.render({ file, differences }, () => [
        `${file} is ${differences.length > 0 ? 'out of date:' : 'up to date'}`,
        ...differences.map((one) => `  ${describeDifference(one)}`),
      ]);
      if (differences.length > 0) process.exitCode = 1;
      return;
    }
    if (!flags['dry-run']) writeLock(file, lock);
    const packages = Object.values(lock.packages).flatMap((versions) => Object.keys(versions));
    const counts = [
      plural(lock.requested.length, 'target'),
      plural(Object.keys(lock.sources).length, 'source'),
      plural(packages.length, 'package'),
    ];
    this.render(lock, () => [
      `${flags['dry-run'] ? 'Would lock' : 'Locked'} ${counts.join(', ')} in ${file}`,
    ]);
  }
}
