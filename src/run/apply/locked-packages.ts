import { isGlob } from '../../base/glob.js';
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

  /** The steps that ask for what the lock has for this step. */
  pin(step: InstallStep): InstallStep[] {
    const lock = LOCKED_KINDS.find(({ name }) => name === step.kind)?.lock;
    if (!lock) return [step];
    const matches = this.matchesOf(step);
    if (matches.length > 0) return matches.map((name) => ({ ...step, name }));
    return [{ ...step, name: lock.inventory.pinned(step.name, this.versionsAt(lock.key)) }];
  }

  /** The locked packages that a pattern stands for. The archive may have gained other matches since. */
  matchesOf({ kind, name }: { kind: string; name: string }): string[] {
    const lock = LOCKED_KINDS.find((one) => one.name === kind)?.lock;
    if (!lock || !this.set.isWhole || !isGlob(name)) return [];
    const { inventory, key } = lock;
    const patterns = inventory.identities(name);
    return [...this.set.packagesAt(key).keys()].filter((identity) =>
      patterns.some((pattern) => inventory.isInPattern?.(pattern, identity)),
    );
  }

  /**
   * Where a locked version cannot be had and the sync is not strict, installs any version.
   * The caller compares the outcome with the lock.
   */
  async runBatch(batch: Batch, context: RunContext, keepGoing: boolean): Promise<Rejection[]> {
    const { kind, steps } = batch;
    const pairs = steps.flatMap((step) => this.pin(step).map((pinned) => ({ step, pinned })));
    const isPinned = pairs.some(({ step, pinned }) => step.name !== pinned.name);
    if (!isPinned) return runBatch(batch, context, keepGoing);

    const pinnedSteps = pairs.map(({ pinned }) => pinned);
    const rejections = await runBatch({ kind, steps: pinnedSteps }, context, true);
    const failed = rejections.flatMap(({ name, error }) =>
      pairs.filter(({ pinned }) => pinned.name === name).map(({ step }) => ({ step, error })),
    );
    if (failed.length === 0) return [];
    // A file that differs from the lock is never a reason to take another version.
    if (this.set.strict || failed.some(isMismatch)) {
      return failed.map(({ step, error }) => ({ name: step.name, error }));
    }
    return runBatch({ kind, steps: failed.map(({ step }) => step) }, context, keepGoing);
  }

  /** Installs the locked packages that no recipe names. The caller compares the outcome with the lock. */
  async installDependencies(context: RunContext): Promise<void> {
    for (const kind of LOCKED_KINDS) {
      const tried = new Set<string>();
      // A package that was missing may show more packages that are missing.
      for (;;) {
        const names = (await this.dependenciesOf(kind, context)).filter((one) => !tried.has(one));
        if (names.length === 0) break;
        for (const name of names) tried.add(name);
        if (!(await this.install(kind, names, context))) break;
      }
    }
  }

  /** Returns whether anything has changed. */
  private async install(
    { name: kind }: LockedKind,
    names: readonly string[],
    context: RunContext,
  ): Promise<boolean> {
    const visit = { target: 'the lock' };
    const steps = names.flatMap((name) => this.pin({ kind, name, now: true, visit }));
    const changesBefore = context.changes.length;
    const mismatch = (await runBatch({ kind, steps }, context, true)).find(isMismatch);
    if (mismatch) throw mismatch.error;
    return context.changes.length > changesBefore;
  }

  /** A lock that was made for other targets may have packages that these targets do not need. */
  private async dependenciesOf({ name, lock }: LockedKind, context: RunContext): Promise<string[]> {
    const { inventory, key } = lock;
    const locked = this.set.packagesAt(key);
    if (!inventory.withDependencies || locked.size === 0) return [];
    if (this.set.isWhole) return [...locked.keys()];
    const names = context.requirements.ofThisEnvironment(name).map((one) => one.name);
    const needed = await inventory.withDependencies(names, context, locked);
    const isAllThere = [...locked.keys()].every((identity) => needed.has(identity));
    const absent = isAllThere ? [] : await inventory.absentDependencies?.(names, context, locked);
    return [...locked.keys()].filter((one) => needed.has(one) || absent?.includes(one));
  }

  private versionsAt(key: string): Map<string, string> {
    return this.set.versionsAt(key);
  }
}
