// What other features may use of this one.
export { lockOf, noPackages } from './current-lock.js';
export { lockPath, readLockFile } from './lock-file.js';
export { lockFileOf, lockFor, machineOf } from './platforms.js';
export { restoring } from './restore.js';
export { planLock } from './save.js';
export { syncTo } from './sync.js';
export { describeDifference } from './differences.js';
export { writeLockFile } from './lock-file.js';
export { packageDifferences } from './lock-differences.js';
export { withOtherPlatforms } from './platforms.js';
export { shortfall, unlessMissed } from './restore.js';
