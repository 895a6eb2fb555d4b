// The table of kinds. Recipes, plans, batches, scripts, locks, purges, lint, the catalogue and
// images all read this table. docs/architecture.md says how to add a kind.
import type { KindRules } from '../resolver/kind-rules.js';
import type { InstallKind } from '../resolver/step.js';
import type { PackageKindName } from '../schema/package-syntax.js';
import { aptKeySource } from './apt-key-source.js';
import { checkout } from './checkout.js';
import { dpkg } from './dpkg.js';
import { gem } from './gem/gem.js';
import type { Installer, Inventory } from './installer.js';
import type { Kind, LockSection, PackageKind } from './kind.js';
import { link } from './link.js';
import { pip } from './pip/pip.js';
import { ppa } from './ppa.js';
import { rosRemoveSource } from './ros-remove-source.js';
import { snap } from './snap.js';
import { system } from './system.js';

/** Locks and JSON list the kinds in this order. A purge removes them in the opposite order. */
const PACKAGE_KINDS: { [Name in PackageKindName]: PackageKind<Name> } = {
  system,
  pip,
  ppa,
  snap,
  gem,
  dpkg,
};

const ALL_KINDS: Record<InstallKind, Kind> = {
  ...PACKAGE_KINDS,
  'apt-key-source': aptKeySource,
  checkout,
  link,
  'ros-remove-source': rosRemoveSource,
};

interface KindTable extends KindRules {
  readonly packages: readonly PackageKind[];
}

/** The folders below `installers/` cannot import this file, so their callers pass this on. */
export const KINDS: KindTable = {
  packages: Object.values(PACKAGE_KINDS),
  orderOf: (name) => ALL_KINDS[name].order,
};

export type LockedKind = PackageKind & { lock: LockSection };

export const LOCKED_KINDS = KINDS.packages.filter((kind): kind is LockedKind => kind.lock !== null);

export function kindNamed(name: InstallKind): Kind {
  return ALL_KINDS[name];
}

/** The caller must hand it steps of that kind only. */
export function installerOf(name: InstallKind): Installer {
  return ALL_KINDS[name].installer;
}

export function isPackageKind(name: string): name is PackageKindName {
  return Object.hasOwn(PACKAGE_KINDS, name);
}

/** Takes any text, since a stored file may name a kind that this release lacks. */
export function inventoryOf(name: string): Inventory | undefined {
  return isPackageKind(name) ? PACKAGE_KINDS[name].lock?.inventory : undefined;
}
