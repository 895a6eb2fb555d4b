import type { RosdepKind } from '../ros/recipes.js';
import type { PackageKindName, PackageSyntax, RecipeKinds } from '../schema/package-syntax.js';
import type { InstallKind } from './step.js';

/** When the steps of a kind run. A lower number runs first. */
export interface Order {
  /** A recipe's `-now` entries run after its other entries, sorted by this number. */
  readonly immediate: number | 'in-place';
  /** The steps without `-now` run at the end of the run, sorted by this number. */
  readonly deferred: number | 'never';
}

/** What planning needs to know of a package kind. */
export interface PackageRules extends PackageSyntax, RosdepKind {
  readonly name: PackageKindName;
  readonly order: Order;
  /** The packages that an entry's `name` asks for. `dir` is the folder of the entry's target. */
  readonly packagesIn: (name: string, dir: string) => string[];
  /** Whether the installer can hold this package to the version bound of a `package.xml`. */
  readonly takesBound: (name: string) => boolean;
}

/** The table of kinds, as far as planning needs it. The table itself is `installers/kinds.ts`. */
export interface KindRules extends RecipeKinds<PackageRules> {
  orderOf(kind: InstallKind): Order;
}
