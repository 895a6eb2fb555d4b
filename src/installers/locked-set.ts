import type { Lock, LockedPackage } from '../schema/lock.js';

export type LockedByIdentity = ReadonlyMap<string, LockedPackage>;

/** The packages of the lock that a sync follows. `key` is a kind's key in the lock, such as `pip`. */
export class LockedSet {
  constructor(
    private readonly lock: Pick<Lock, 'packages' | 'coverage' | 'date'>,
    /** Whether a locked version that cannot be had is a failure. */
    readonly strict: boolean,
    /** By key: a folder that `Inventory.download` has filled. That kind installs only from its folder. */
    readonly folders?: Readonly<Record<string, string>>,
  ) {}

  /** Whether the lock has all that the targets need, so that nothing else may be installed. */
  get isWhole(): boolean {
    return this.lock.coverage === 'whole';
  }

  get date(): string | undefined {
    return this.lock.date;
  }

  packagesAt(key: string): LockedByIdentity {
    return new Map(Object.entries(this.lock.packages[key] ?? {}));
  }

  versionsAt(key: string): Map<string, string> {
    return new Map([...this.packagesAt(key)].map(([name, { version }]) => [name, version]));
  }
}
