import { groupBy } from '../base/graph.js';
import type { KindRules } from './kind-rules.js';
import type { InstallKind, InstallStep } from './step.js';

/** Steps of one kind that an installer does in one call. */
export interface Batch {
  kind: InstallKind;
  steps: InstallStep[];
}

/** Lower than the rank of every kind that can be deferred. */
const NEVER_DEFERRED = -Infinity;

function batchOf(step: InstallStep): Batch {
  return { kind: step.kind, steps: [step] };
}

/** A checkout may need what was asked for before it, such as git or a login helper. */
function needsEarlierSteps({ kind }: InstallStep): boolean {
  return kind === 'checkout' || kind === 'ros-remove-source';
}

/**
 * Gathers steps into as few batches as their order allows. Only a script or a checkout can tell
 * whether an immediate step has happened. So immediate steps wait here until either comes.
 */
export class Batches {
  private readonly immediate: Batch[] = [];
  private readonly deferred: InstallStep[] = [];
  private readonly checkedOut = new Set<string>();

  constructor(private readonly kinds: KindRules) {}

  /** Returns the batches that must run before the walk goes on. */
  add(step: InstallStep): Batch[] {
    if (!step.now) return this.defer(step);
    if (this.isIndependent(step)) return [batchOf(step)];
    if (!needsEarlierSteps(step)) return this.addToImmediate(step);
    this.checkedOut.add(step.name);
    return [...this.takeImmediate(), batchOf(step)];
  }

  takeImmediate(): Batch[] {
    return this.immediate.splice(0);
  }

  takeAll(): Batch[] {
    const byKind = groupBy(this.deferred.splice(0), ({ kind }) => kind);
    const batches = [...byKind].map(([kind, steps]) => ({ kind, steps }));
    batches.sort((one, other) => this.rankOf(one) - this.rankOf(other));
    return [...this.takeImmediate(), ...batches];
  }

  private defer(step: InstallStep): Batch[] {
    this.deferred.push(step);
    return [];
  }

  private isIndependent({ kind, name }: InstallStep): boolean {
    return kind === 'link' || (kind === 'checkout' && this.checkedOut.has(name));
  }

  /** A step joins the last batch of its kind, unless a batch that it may need comes after that. */
  private addToImmediate(step: InstallStep): Batch[] {
    const rank = this.rankOf(step);
    const last = this.immediate.findLast((batch) => this.rankOf(batch) <= rank);
    if (last?.kind === step.kind && rank !== NEVER_DEFERRED) last.steps.push(step);
    else this.immediate.push(batchOf(step));
    return [];
  }

  private rankOf({ kind }: { kind: InstallKind }): number {
    const { deferred } = this.kinds.orderOf(kind);
    return deferred === 'never' ? NEVER_DEFERRED : deferred;
  }
}
