import { Flags } from '@oclif/core';
import { mapValues } from '../../base/records.js';
import { plural } from '../../base/text.js';
import { TueCommand } from '../../cli/command.js';
import { dryRunFlag, envFlag, jsonFlag } from '../../cli/flags.js';
import { openEnvironment } from '../../environment/registry.js';
import { describeDifference } from '../../features/lock/differences.js';
import { lockPath, readLockFile } from '../../features/lock/lock-file.js';
import { outOfDate } from '../../features/lock/out-of-date.js';
import { planLock } from '../../features/lock/save.js';
import { projectDrift } from '../../features/project/staleness.js';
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
    if (flags.check) {
      const inEnvironment = await outOfDate(environment, file, context);
      const inProject = projectDrift(environment, readLockFile(file));
      const differences = [...inEnvironment, ...inProject];
      this.render({ file, differences }, () => [
        `${file} is ${differences.length > 0 ? 'out of date:' : 'up to date'}`,
        ...inEnvironment.map((one) => `  ${describeDifference(one)}`),
        ...inProject.map(({ message }) => `  ${message}`),
      ]);
      if (differences.length > 0) process.exitCode = 1;
      return;
    }
    const planned = await planLock(environment, file, context);
    if (!flags['dry-run']) planned.apply();
    const { lock, file: content } = planned.outcome;
    const packages = Object.values(lock.packages).flatMap((versions) => Object.keys(versions));
    const counts = [
      plural(lock.requested.length, 'target'),
      plural(Object.keys(lock.sources).length, 'source'),
      plural(packages.length, 'package'),
    ];
    const versions = mapValues(lock.packages, (ofKind) =>
      mapValues(ofKind, ({ version }) => version),
    );
    this.render({ ...content, platform: lock.platform, packages: versions }, () => [
      `${flags['dry-run'] ? 'Would lock' : 'Locked'} ${counts.join(', ')} in ${file}`,
    ]);
  }
}
