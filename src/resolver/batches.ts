import type { InstallKind, InstallStep } from './step.js';

/** Steps of one kind that one installer does in one transaction. */
export interface Batch {
  kind: InstallKind;
  steps: InstallStep[];
}

/** Each kind may need those before it: a package its archive, a gem its compiler. */
const ORDER: readonly InstallKind[] = ['apt-key-source', 'ppa', 'system', 'pip', 'snap', 'gem'];

/**
 * Gathers steps into as few transactions as their order allows. Only a script or a checkout can observe that an
 * immediate step has happened, so immediate steps wait here until one of those comes.
 */
export class Batches {
  private immediate: Batch[] = [];
  private deferred: InstallStep[] = [];
  private readonly checkedOut = new Set<string>();

  /** Returns the batches that must run before the walk goes on. */
  add(step: InstallStep): Batch[] {
    const own: Batch = { kind: step.kind, steps: [step] };
    if (!step.now) this.deferred.push(step);
    else if (step.kind === 'link' || (step.kind === 'checkout' && this.checkedOut.has(step.name)))
      return [own];
    else if (step.kind === 'checkout' || step.kind === 'ros-remove-source') {
      this.checkedOut.add(step.name);
      return [...this.takeImmediate(), own];
    } else {
      const rank = ORDER.indexOf(step.kind);
      const last = this.immediate.findLast(({ kind }) => ORDER.indexOf(kind) <= rank);
      if (last?.kind === step.kind && rank >= 0) last.steps.push(step);
      else this.immediate.push(own);
    }
    return [];
  }

  takeImmediate(): Batch[] {
    return this.immediate.splice(0);
  }

  takeAll(): Batch[] {
    const deferred = this.deferred.splice(0);
    const batches = ORDER.map((kind) => ({
      kind,
      steps: deferred.filter((step) => step.kind === kind),
    }));
    return [...this.takeImmediate(), ...batches.filter(({ steps }) => steps.length > 0)];
  }
}
