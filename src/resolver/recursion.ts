// `--from-source --recursive`: which targets pass the choice for source on to their dependencies.
import { reachable, type Edges } from '../base/graph.js';
import type { RecursiveChoices } from '../schema/ros-data.js';

/** What an environment has beside the targets of a run. */
export interface Surroundings {
  installed: readonly string[];
  edges: Edges;
}

export class Recursion {
  /** The targets that the user has named with `--recursive`. */
  readonly roots: Set<string>;
  /** The packages that come from source only because a root leads to them. */
  readonly inherited: Set<string>;
  /** The inherited packages that only their release repository has a `package.xml` for. */
  readonly released: Set<string>;
  /** The roots, and the targets that they are known to lead to. */
  readonly covered = new Set<string>();
  /** Whether the target `ros1` or `ros2` leaves out its ROS binaries. */
  omitsBinaries = false;
  surroundings: Surroundings = { installed: [], edges: new Map() };

  constructor(stored?: RecursiveChoices) {
    this.roots = new Set(stored?.targets);
    this.inherited = new Set(stored?.inherited);
    this.released = new Set(stored?.released);
  }

  /** Undefined where there is nothing to store. */
  get stored(): RecursiveChoices | undefined {
    if (this.roots.size === 0 && this.inherited.size === 0) return undefined;
    const inherited = [...this.inherited].sort();
    const released = inherited.filter((name) => this.released.has(name));
    return { targets: [...this.roots].sort(), inherited, ...(released.length > 0 && { released }) };
  }

  /** Whether, after the run, only covered targets ask for this target. */
  isOnlyForCovered(target: string, plan: { roots: readonly string[]; edges: Edges }): boolean {
    const requested = [...this.surroundings.installed, ...plan.roots];
    if (!this.covered.has(target) || requested.includes(target)) return false;
    const edges: Edges = new Map([...this.surroundings.edges, ...plan.edges]);
    const others = [...reachable(edges, requested)].filter((name) => !this.covered.has(name));
    return !others.some((name) => [...(edges.get(name) ?? [])].includes(target));
  }
}
