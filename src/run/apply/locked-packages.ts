import type { Rejection } from '../../installers/installer.js';
import { LOCKED_KINDS } from '../../installers/kinds.js';
import type { LockedSet } from '../../installers/locked-set.js';
import type { RunContext } from '../../installers/run-context.js';
import type { Batch } from '../../resolver/batches.js';
import type { InstallStep } from '../../resolver/step.js';
import { runBatch } from './batch.js';

/** Installs packages at the versions of a lock. */
export class LockedPackages {
  constructor(readonly set: LockedSet) {}

  /** The step as it asks for the locked version. */
  pin(step: InstallStep): InstallStep {
    const lock = LOCKED_KINDS.find(({ name }) => name === step.kind)?.lock;
    if (!lock) return step;
    return { ...step, name: lock.inventory.pinned(step.name, this.versionsAt(lock.key)) };
  }

  /**
   * Where a locked version cannot be had and the sync is not strict, installs any version.
   * The caller compares the outcome with the lock.
   */
  async runBatch(batch: Batch, context: RunContext, keepGoing: boolean): Promise<Rejection[]> {
    const { kind, steps } = batch;
    const pairs = steps.map((step) => ({ step, pinned: this.pin(step) }));
    const isPinned = pairs.some(({ step, pinned }) => step.name !== pinned.name);
    if (!isPinned) return runBatch(batch, context, keepGoing);

    const pinnedSteps = pairs.map(({ pinned }) => pinned);
    const rejections = await runBatch({ kind, steps: pinnedSteps }, context, true);
    const failed = rejections.flatMap(({ name, error }) =>
      pairs.filter(({ pinned }) => pinned.name === name).map(({ step }) => ({ step, error })),
    );
    if (failed.length === 0) return [];
    if (this.set.strict) return failed.map(({ step, error }) => ({ name: step.name, error }));
    return runBatch({ kind, steps: failed.map(({ step }) => step) }, context, keepGoing);
  }

  /** Installs the locked packages that no recipe names, such as those that pip brought along. */
  async installDependencies(context: RunContext): Promise<void> {
    const visit = { target: 'the lock' };
    for (const { name: kind, lock } of LOCKED_KINDS) {
      if (!lock.inventory.withDependencies) continue;
      const names = [...this.versionsAt(lock.key).keys()];
      const steps = names.map((name) => this.pin({ kind, name, now: true, visit }));
      if (steps.length > 0) await runBatch({ kind, steps }, context, true);
    }
  }

  private versionsAt(key: string): Map<string, string> {
    return this.set.versionsAt(key);
  }
}
