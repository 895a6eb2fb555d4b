import { TueError } from '../base/error.js';
import { LIMITS } from '../base/limits.js';
import { formatChain } from '../base/text.js';
import { chainOf, type RecipeStep, type ManifestStep, type Step, type Visit } from './step.js';
import type { Target } from './target.js';

/** The resolved graph, as a walk reads it. */
export interface Graph {
  target(name: string): Target;
  /** Empty while the manifest is unknown. */
  dependenciesOf(manifest: ManifestStep): readonly RecipeStep[];
}

interface Frame {
  visit: Visit;
  items: Iterator<RecipeStep>;
  /** Whether this frame is the target's own, as opposed to one for a manifest or a script's call. */
  entered: boolean;
}

const AFTER_OTHER_ENTRIES: readonly string[] = ['system', 'pip', 'ppa', 'snap', 'gem'];

/** A file's immediate packages run after its other entries, by kind, and its script last. */
function inRunningOrder(items: readonly RecipeStep[], now: boolean): RecipeStep[] {
  const rank = (item: RecipeStep): number =>
    item.kind === 'script'
      ? AFTER_OTHER_ENTRIES.length
      : 'now' in item && item.now
        ? AFTER_OTHER_ENTRIES.indexOf(item.kind)
        : -1;
  return items
    .map((item) => (now && 'now' in item && !item.neverNow ? { ...item, now } : item))
    .sort((one, other) => rank(one) - rank(other));
}

/** Depth first and in file order, without recursion. A plan and a run walk alike, so they cannot disagree. */
export class Walk {
  /** Each reached target's direct dependencies. */
  readonly edges = new Map<string, Set<string>>();
  private readonly ranNow = new Set<string>();
  private readonly active = new Set<string>();
  private readonly cycles = new Set<string>();

  constructor(private readonly graph: Graph) {}

  *fromRoots(roots: readonly string[]): Generator<Step> {
    for (const root of roots) {
      const frame = this.enter({ target: root }, false);
      if (frame) yield* this.from(frame);
    }
  }

  /** The steps for items that a target's script asks for while it runs. */
  fromSteps(items: readonly RecipeStep[], visit: Visit): Generator<Step> {
    return this.from({ visit, items: items.values(), entered: false });
  }

  private enter(visit: Visit, now: boolean): Frame | undefined {
    const name = visit.target;
    if (now ? this.ranNow.has(name) : this.edges.has(name)) return undefined;
    const target = this.graph.target(name);
    if (target.ignored) return undefined;
    if (now) this.ranNow.add(name);
    if (!this.edges.has(name)) this.edges.set(name, new Set());
    this.active.add(name);
    return { visit, items: inRunningOrder(target.steps, now).values(), entered: true };
  }

  private *cycleWarning(
    visit: Visit,
    { name, origin }: RecipeStep & { name: string },
  ): Generator<Step> {
    const key = `${visit.target}/${name}`;
    if (name === visit.target || this.cycles.has(key)) return;
    this.cycles.add(key);
    const chain = chainOf(visit);
    const cycle = formatChain([...chain.slice(chain.lastIndexOf(name)), name]);
    yield {
      kind: 'warning',
      message: `these targets depend on each other: ${cycle}`,
      visit,
      origin,
    };
  }

  private *from(first: Frame): Generator<Step> {
    const stack = [first];
    const leave = (frame: Frame | undefined): unknown =>
      frame?.entered && this.active.delete(frame.visit.target);
    try {
      for (let top = stack.at(-1); top; top = stack.at(-1)) {
        const { visit } = top;
        const next = top.items.next();
        if (next.done) {
          leave(stack.pop());
          continue;
        }
        const item = next.value;
        if (item.kind !== 'depend') {
          yield { ...item, visit };
          if (item.kind === 'manifest')
            stack.push({ visit, items: this.graph.dependenciesOf(item).values(), entered: false });
          continue;
        }
        this.edges.get(visit.target)?.add(item.name);
        if (this.active.has(item.name)) yield* this.cycleWarning(visit, item);
        else if (this.active.size >= LIMITS.graphDepth) {
          const error = new TueError(
            'recipe',
            `the targets nest deeper than the limit of ${LIMITS.graphDepth}`,
          );
          yield { kind: 'fault', error, visit, origin: item.origin };
        } else {
          const frame = this.enter({ target: item.name, parent: visit }, item.now);
          if (frame) stack.push(frame);
        }
      }
    } finally {
      stack.forEach(leave);
    }
  }
}
