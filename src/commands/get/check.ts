import { Args, Flags } from '@oclif/core';
import { TueCommand } from '../../cli/command.js';
import { envFlag, jsonFlag } from '../../cli/flags.js';
import { openEnvironment } from '../../environment/registry.js';
import { check } from '../../features/lock/check.js';
import { lockPath } from '../../features/lock/lock-file.js';
import { lockFor, machineOf } from '../../features/lock/platforms.js';
import { readLockOrPack } from '../../features/pack/lock-or-pack.js';
import { projectDrift } from '../../features/project/staleness.js';
import { runContextIn } from '../../run/context.js';
import { paint, printable } from '../../ui/style.js';

export default class Check extends TueCommand {
  static override summary = 'List what is missing or has drifted from the recipes, or from a lock';
  static override description =
    'It changes nothing and uses no network. The status is 1 if it finds anything.';
  static override args = {
    file: Args.string({ description: 'A lock or a pack to compare with too' }),
  };
  static override flags = {
    ...envFlag,
    ...jsonFlag,
    lock: Flags.boolean({ summary: 'Compare with FILE, or else ENV/tue.lock' }),
  };

  async run(): Promise<void> {
    const { flags, args } = await this.parse(
      Check,
      this.argv.map((word) => word.replace(/^--lock=/, '')),
    );
    const environment = openEnvironment(flags.env);
    const stored =
      flags.lock || args.file !== undefined
        ? await readLockOrPack(lockPath(environment, args.file))
        : undefined;
    this.begin({ changing: false, offline: true });
    const context = await runContextIn(environment, this.reporter);
    const lock = stored && lockFor(stored, await machineOf(context));
    const drift = await check(environment, lock, context);
    if (stored) drift.push(...projectDrift(environment, stored));
    this.render({ drift }, () =>
      drift.length === 0
        ? [
            `The environment '${environment.name}' is as its recipes ${lock ? 'and the lock ' : ''}ask`,
          ]
        : drift.map(
            ({ message, target }) =>
              printable(message) + paint('dim', target === undefined ? '' : ` (for ${target})`),
          ),
    );
    if (drift.length > 0) process.exitCode = 1;
  }
}
