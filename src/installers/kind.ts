import type { Host } from '../host/process.js';
import type { Order, PackageRules } from '../resolver/kind-rules.js';
import type { InstallKind } from '../resolver/step.js';
import type { PackageKindName, PackageKinds } from '../schema/package-syntax.js';
import type { Installer, Inventory } from './installer.js';

/** The words for a kind in plans and summaries, as in "Install 2 system packages". */
export interface Label {
  readonly verb: string;
  readonly singular: string;
  readonly plural: string;
}

/** One kind of step that an installer does. */
export interface Kind<Name extends InstallKind = InstallKind> {
  /** The state, the history and the plan's JSON hold this name, so it never changes. */
  readonly name: Name;
  readonly label: Label;
  readonly order: Order;
  readonly installer: Installer<Name>;
}

/** How a lock holds the packages of a kind. */
export interface LockSection {
  /** The key under `packages` in the lock. */
  readonly key: string;
  readonly inventory: Inventory;
}

/** A system package that the packages of another kind need. */
export interface SystemNeed {
  name: string;
  /** Set for the package of a file. No archive has it, so a lock holds only its dependencies. */
  isFromFile?: boolean;
}

/** A kind whose entries have only a `name`. `snap.ts` is a short example. */
export interface PackageKind<Name extends PackageKindName = PackageKindName>
  extends Kind<Name>, PackageRules {
  readonly name: Name;
  readonly entry: PackageRules['entry'] & { readonly types: readonly PackageKinds[Name][] };
  /**
   * Scripts get `tue-install-TYPE` and `tue-install-TYPE-now` for each entry type.
   * This turns the arguments of a call into the `name` of one entry, or of several.
   */
  readonly namesInCall: (args: readonly string[]) => string[];
  /** Null where the packages can be neither locked nor purged. */
  readonly lock: LockSection | null;
  /** What a lock must also hold for these packages, such as Ruby for gems. */
  readonly systemNeeds?: (names: readonly string[], host: Host) => Promise<SystemNeed[]>;
  /** If false, `tue deploy` warns that an image cannot have these packages. */
  readonly worksInImage: boolean;
}

/** For a kind whose steps always run where the recipe has them. */
export const IN_PLACE: Order = { immediate: 'in-place', deferred: 'never' };

/** Reads `tue-install-TYPE a b` as one entry with the name `a b`. */
export function asOneName(args: readonly string[]): string[] {
  return [args.join(' ')];
}
