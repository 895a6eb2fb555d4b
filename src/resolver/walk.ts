import { TueError } from '../base/error.js';
import { LIMITS } from '../base/limits.js';
import { formatChain } from '../base/text.js';
import type { KindRules } from './kind-rules.js';
import {
  chainOf,
  isInstallStep,
  type Dependency,
  type ManifestStep,
  type RecipeStep,
  type Step,
  type Visit,
} from './step.js';
import type { Target } from './target.js';

/** The resolved graph, as a walk reads it. */
export interface Graph {
  readonly kinds: KindRules;
  target(name: string): Target;
  /** Empty while the manifest is unknown. */
  dependenciesOf(manifest: ManifestStep): readonly RecipeStep[];
}

/** A list of steps that the walk has begun. */
interface Frame {
  visit: Visit;
  steps: Iterator<RecipeStep>;
  /** False for the steps of a manifest or of a script's call. */
  isRecipe: boolean;
}

type Notice = Extract<RecipeStep, { kind: 'warning' | 'fault' }>;

const FIRST = Number.MIN_SAFE_INTEGER;
const LAST = Number.MAX_SAFE_INTEGER;

/** A recipe's immediate packages run after its other entries, by kind. Its script runs last. */
function rankInRecipe(step: RecipeStep, kinds: KindRules): number {
  if (step.kind === 'script') return LAST;
  if (!isInstallStep(step) || !step.now) return FIRST;
  const { immediate } = kinds.orderOf(step.kind);
  return immediate === 'in-place' ? FIRST : immediate;
}

/** The step as it runs under `target-now`. */
function madeImmediate(step: RecipeStep): RecipeStep {
  return 'now' in step && !step.neverNow ? { ...step, now: true } : step;
}

/**
 * Visits targets depth first and in file order, without recursion.
 * A plan and a run both use this class, so they cannot disagree on the order.
 */
export class Walk {
  /** Each reached target's direct dependencies. */
  readonly edges = new Map<string, Set<string>>();
  private readonly ranNow = new Set<string>();
  /** The targets between a root and the current step. */
  private readonly active = new Set<string>();
  private readonly reportedCycles = new Set<string>();

  constructor(private readonly graph: Graph) {}

  *fromRoots(roots: readonly string[]): Generator<Step> {
    for (const root of roots) {
      const frame = this.enter({ target: root }, false);
      if (frame) yield* this.from(frame);
    }
  }

  /** Walks the steps that a target's script asks for while it runs. */
  fromSteps(steps: readonly RecipeStep[], visit: Visit): Generator<Step> {
    return this.from({ visit, steps: steps.values(), isRecipe: false });
  }

  private *from(first: Frame): Generator<Step> {
    const stack = [first];
    try {
      for (let top = stack.at(-1); top; top = stack.at(-1)) {
        const next = top.steps.next();
        if (next.done) {
          this.leave(top);
          stack.pop();
          continue;
        }
        const { visit } = top;
        const step =
          next.value.kind === 'depend' ? this.follow(next.value, visit, stack) : next.value;
        if (!step) continue;
        yield { ...step, visit };
        if (step.kind !== 'manifest') continue;
        stack.push({ visit, steps: this.graph.dependenciesOf(step).values(), isRecipe: false });
      }
    } finally {
      for (const frame of stack) this.leave(frame);
    }
  }

  /** Puts the dependency's steps on the stack. Returns a warning or a fault, if that cannot be done. */
  private follow(dependency: Dependency, visit: Visit, stack: Frame[]): Notice | undefined {
    const { name, now, origin } = dependency;
    this.edges.get(visit.target)?.add(name);
    if (this.active.has(name)) return this.cycleWarning(dependency, visit);
    if (this.active.size >= LIMITS.graphDepth) {
      const message = `the targets nest deeper than the limit of ${LIMITS.graphDepth}`;
      return { kind: 'fault', error: new TueError('recipe', message), origin };
    }
    const frame = this.enter({ target: name, parent: visit }, now);
    if (frame) stack.push(frame);
    return undefined;
  }

  /** A target is visited once, and once more if `target-now` asks for it later. */
  private enter(visit: Visit, now: boolean): Frame | undefined {
    const name = visit.target;
    const hasRun = now ? this.ranNow.has(name) : this.edges.has(name);
    if (hasRun) return undefined;
    const target = this.graph.target(name);
    if (target.ignored) return undefined;
    if (now) this.ranNow.add(name);
    if (!this.edges.has(name)) this.edges.set(name, new Set());
    this.active.add(name);

    const { kinds } = this.graph;
    const steps = now ? target.steps.map(madeImmediate) : [...target.steps];
    steps.sort((one, other) => rankInRecipe(one, kinds) - rankInRecipe(other, kinds));
    return { visit, steps: steps.values(), isRecipe: true };
  }

  private leave({ visit, isRecipe }: Frame): void {
    if (isRecipe) this.active.delete(visit.target);
  }

  private cycleWarning({ name, origin }: Dependency, visit: Visit): Notice | undefined {
    const edge = `${visit.target}/${name}`;
    if (name === visit.target || this.reportedCycles.has(edge)) return undefined;
    this.reportedCycles.add(edge);
    const chain = chainOf(visit);
    const cycle = formatChain([...chain.slice(chain.lastIndexOf(name)), name]);
    const message = `these targets depend on each other: ${cycle}`;
    return { kind: 'warning', message, origin };
  }
}
