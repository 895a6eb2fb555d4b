// What other features may use of this one.
export { lockOf, noPackages } from './current-lock.js';
export { editedClones } from './gaps.js';
export { lockPath, readLockFile } from './lock-file.js';
export { lockFileOf, lockFor, machineOf } from './platforms.js';
export { restoring } from './restore.js';
export { planLock } from './save.js';
export { checkFit, previewSyncTo, syncTo, type SyncRequest } from './sync.js';
export { describeDifference, type Difference } from './differences.js';
export { writeLockFile } from './lock-file.js';
export { lockDifferences, packageDifferences, withSpares } from './lock-differences.js';
export { platformName, withOtherPlatforms } from './platforms.js';
export { shortfall, unlessMissed } from './restore.js';
export { noteDependencies } from './dependency-preview.js';
export { noteSynced } from './synced-lock.js';
export { refuseProjectLock } from './project-lock.js';
