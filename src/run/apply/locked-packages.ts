import { installerOf } from '../../installers/kinds.js';
import type { Rejection } from '../../installers/installer.js';
import type { RunContext } from '../../installers/run-context.js';
import type { Batch } from '../../resolver/batches.js';
import type { InstallStep } from '../../resolver/step.js';
import { LOCKED_KINDS, type Lock } from '../../schema/snapshot.js';
import { runBatch } from './batch.js';

/** Installs packages at the versions of a lock. */
export class LockedPackages {
  constructor(
    private readonly packages: Lock['packages'],
    private readonly strict: boolean,
  ) {}

  /** The step as it asks for the locked version. */
  pin(step: InstallStep): InstallStep {
    const kind = LOCKED_KINDS.find((one) => one === step.kind);
    const name =
      kind &&
      installerOf(kind).inventory?.pinned(step.name, new Map(Object.entries(this.packages[kind])));
    return name === undefined ? step : { ...step, name };
  }

  /** Where a version cannot be had, any will do, unless that is refused. The caller compares the outcome with the lock. */
  async runBatch(
    { kind, steps }: Batch,
    context: RunContext,
    keepGoing: boolean,
  ): Promise<Rejection[]> {
    const pairs = steps.map((step) => ({ step, pinned: this.pin(step) }));
    if (pairs.every(({ step, pinned }) => step.name === pinned.name))
      return runBatch({ kind, steps }, context, keepGoing);
    const rejections = await runBatch(
      { kind, steps: pairs.map(({ pinned }) => pinned) },
      context,
      true,
    );
    const failed = rejections.flatMap(({ name, error }) =>
      pairs.flatMap(({ step, pinned }) => (pinned.name === name ? [{ step, error }] : [])),
    );
    if (this.strict || failed.length === 0)
      return failed.map(({ step, error }) => ({ name: step.name, error }));
    return runBatch({ kind, steps: failed.map(({ step }) => step) }, context, keepGoing);
  }

  /** What pip brought along is locked too, though no recipe names it. */
  async settlePip(context: RunContext): Promise<void> {
    const visit = { target: 'the lock' };
    const steps = Object.keys(this.packages.pip).map((name) =>
      this.pin({ kind: 'pip', name, now: true, visit }),
    );
    if (steps.length > 0) await runBatch({ kind: 'pip', steps }, context, true);
  }
}
