// Tells the user when a lock's packages were not locked for this machine, or not for these commits.
import type { Reporter } from '../../host/reporter.js';
import type { Lock, LockFile } from '../../schema/lock.js';
import { platformName, stalePlatforms, type Machine } from './platforms.js';

const STALE = 'were locked for other targets or commits';

export function warnOfStalePlatforms(file: LockFile, reporter: Reporter, own?: Machine): void {
  for (const name of stalePlatforms(file)) {
    if (own && name === platformName(own)) continue;
    const fix = "On such a machine, run 'tue sync' and then 'tue get lock'.";
    reporter.warn(`the packages for ${name} are stale: they ${STALE}. ${fix}`);
  }
}

export function warnOfSection(lock: Lock, machine: Machine, reporter: Reporter): void {
  const own = platformName(machine);
  const locked = platformName(lock.platform);
  const fix = "After a sync, 'tue get lock' locks them for this platform.";
  if (own !== locked) {
    const instead = `only the versions of the named packages for ${locked} count`;
    reporter.warn(`the lock has no packages for ${own}, so ${instead}. ${fix}`);
  } else if (lock.coverage === 'partial') {
    reporter.warn(`the packages for ${own} are stale: they ${STALE}. ${fix}`);
  }
}
