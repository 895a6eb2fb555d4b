import type { Rejection } from '../../installers/installer.js';
import { LOCKED_KINDS, type LockedKind } from '../../installers/kinds.js';
import type { LockedSet } from '../../installers/locked-set.js';
import type { RunContext } from '../../installers/run-context.js';
import type { Batch } from '../../resolver/batches.js';
import type { InstallStep } from '../../resolver/step.js';
import { runBatch } from './batch.js';

function isMismatch({ error }: Pick<Rejection, 'error'>): boolean {
  return error.code === 'checksum';
}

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
    // A file that differs from the lock is never a reason to take another version.
    if (this.set.strict || failed.some(isMismatch))
      return failed.map(({ step, error }) => ({ name: step.name, error }));
    return runBatch({ kind, steps: failed.map(({ step }) => step) }, context, keepGoing);
  }

  /** Installs the locked packages that no recipe names. The caller compares the outcome with the lock. */
  async installDependencies(context: RunContext): Promise<void> {
    const visit = { target: 'the lock' };
    for (const kind of LOCKED_KINDS) {
      const names = await this.dependenciesOf(kind, context);
      const steps = names.map((name) => this.pin({ kind: kind.name, name, now: true, visit }));
      if (steps.length === 0) continue;
      const rejections = await runBatch({ kind: kind.name, steps }, context, true);
      const mismatch = rejections.find(isMismatch);
      if (mismatch) throw mismatch.error;
    }
  }

  /** A lock that was made for other targets may have packages that these targets do not need. */
  private async dependenciesOf({ name, lock }: LockedKind, context: RunContext): Promise<string[]> {
    const locked = this.set.packagesAt(lock.key);
    if (!lock.inventory.withDependencies || locked.size === 0) return [];
    if (this.set.isWhole) return [...locked.keys()];
    const names = context.requirements.ofThisEnvironment(name).map((one) => one.name);
    const needed = await lock.inventory.withDependencies(names, context, locked);
    return [...locked.keys()].filter((identity) => needed.has(identity));
  }

  private versionsAt(key: string): Map<string, string> {
    return this.set.versionsAt(key);
  }
}
