// Follows the dependencies among a fixed set of packages, such as the installed packages or those of a lock.
import { isGlob, matchNames } from '../../base/glob.js';
import { append } from '../../base/graph.js';
import { plainIdentity, type Alternatives, type Control, type Relation } from './control.js';
import { identityOf, splitPackage } from './installed.js';
import { meetsLimit } from './versions.js';

export interface Route {
  /** The packages that every machine has. They are not followed, and they settle a choice. */
  base?: ReadonlySet<Control>;
  /** Whether a recommended package comes along. By default, none does. */
  takesRecommended?: (recommended: Control, by: Control) => boolean;
  /** Where several packages would do, those that pass this test are taken. By default, the first is. */
  prefers?: (candidate: Control) => boolean;
}

interface Offer {
  control: Control;
  /** The version that a package gives for a virtual name, if any. */
  version?: string;
}

export class PackageGraph {
  private readonly byIdentity = new Map<string, Control>();
  private readonly offers = new Map<string, Offer[]>();

  /** Among the providers of a virtual name, an earlier control wins over a later one. */
  constructor(
    readonly controls: readonly Control[],
    private readonly native: string,
  ) {
    for (const control of controls) {
      this.byIdentity.set(control.identity, control);
      append(this.offers, control.name, { control, version: control.version });
    }
    for (const control of controls) {
      for (const { name, version } of control.provides) {
        append(this.offers, name, { control, version });
      }
    }
  }

  named(identity: string): Control | undefined {
    return this.byIdentity.get(plainIdentity(identity, this.native));
  }

  /** The packages that a recipe's name stands for: that package, a pattern's matches, or one provider. */
  meantBy(request: string, { prefers }: Route = {}): Control[] {
    const identity = plainIdentity(identityOf(request), this.native);
    if (isGlob(identity)) {
      const matches = matchNames(identity, [...this.byIdentity.keys()]);
      return matches.flatMap((match) => this.byIdentity.get(match) ?? []);
    }
    const real = this.byIdentity.get(identity);
    if (real) return [real];
    const providers = (this.offers.get(splitPackage(identity).name) ?? []).map(
      ({ control }) => control,
    );
    const chosen = providers.find((provider) => prefers?.(provider)) ?? providers[0];
    return chosen ? [chosen] : [];
  }

  /** The packages that meet one of the alternatives, in the order in which apt tries them. */
  candidatesFor(alternatives: Alternatives, dependant: Control): Control[] {
    return alternatives.flatMap((relation) =>
      (this.offers.get(relation.name) ?? [])
        .filter((offer) => this.meets(offer, relation, dependant))
        .map(({ control }) => control),
    );
  }

  /** The roots and all that they need. A choice is made last, so that a package that is needed anyway settles it. */
  reach(roots: readonly Control[], route: Route = {}): Set<Control> {
    const reached = new Set<Control>();
    const choices: Control[][] = [];
    const follow = (start: Control): void => {
      const waiting = [start];
      for (const control of waiting) {
        if (reached.has(control)) continue;
        reached.add(control);
        for (const candidates of this.needsOf(control, route)) {
          if (candidates.some((candidate) => route.base?.has(candidate))) continue;
          const preferred = candidates.filter((candidate) => route.prefers?.(candidate));
          if (preferred.length > 0) waiting.push(...preferred);
          else if (candidates.length > 1) choices.push(candidates);
          else waiting.push(...candidates);
        }
      }
    };

    roots.forEach(follow);
    // The loop also visits the choices that it adds.
    for (const candidates of choices) {
      const [first] = candidates;
      if (first && !candidates.some((candidate) => reached.has(candidate))) follow(first);
    }
    return reached;
  }

  /** For each dependency of a package: the packages that would do. */
  private needsOf(control: Control, { takesRecommended }: Route): Control[][] {
    const candidatesFor = (group: Alternatives): Control[] => this.candidatesFor(group, control);
    const recommended = control.recommends
      .map(candidatesFor)
      .map((candidates) => candidates.filter((one) => takesRecommended?.(one, control)));
    return [...control.depends.map(candidatesFor), ...recommended];
  }

  private meets({ control, version }: Offer, relation: Relation, dependant: Control): boolean {
    if (!this.servesArchitecture(control, relation.architecture ?? dependant.architecture)) {
      return false;
    }
    if (relation.operator === undefined) return true;
    return version !== undefined && meetsLimit(version, relation.operator, relation.version ?? '');
  }

  private servesArchitecture({ architecture, multiArch }: Control, wanted: string): boolean {
    const actual = (name: string): string => (name === 'all' ? this.native : name);
    return wanted === 'any' || multiArch === 'foreign' || actual(architecture) === actual(wanted);
  }
}
