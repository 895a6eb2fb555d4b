import { Batches, type Batch } from './batches.js';
import { isInstallStep, type Step, type StepOf } from './step.js';
import { Walk, type Graph } from './walk.js';

/** A batch, or one script. */
export type Stage = Batch | { kind: 'script'; steps: StepOf<'script'>[] };

export interface Plan {
  roots: readonly string[];
  /** Each reached target's direct dependencies. */
  edges: ReadonlyMap<string, ReadonlySet<string>>;
  /** In the order of the walk, warnings and faults included. */
  steps: Step[];
  /** In the order of running. */
  stages: Stage[];
}

/** A pure function of the graph. The order in which the fetches finished has no effect on it. */
export function makePlan(graph: Graph, roots: readonly string[]): Plan {
  const walk = new Walk(graph);
  const steps = [...walk.fromRoots(roots)];
  const batches = new Batches(graph.kinds);
  const stages = steps.flatMap((step): Stage[] => {
    if (step.kind === 'script') {
      return [...batches.takeImmediate(), { kind: 'script', steps: [step] }];
    }
    return isInstallStep(step) ? batches.add(step) : [];
  });
  return { roots, edges: walk.edges, steps, stages: [...stages, ...batches.takeAll()] };
}

export function stepsOf<Kind extends Step['kind']>(
  plan: Pick<Plan, 'steps'>,
  kind: Kind,
): StepOf<Kind>[] {
  return plan.steps.filter((step): step is StepOf<Kind> => step.kind === kind);
}
