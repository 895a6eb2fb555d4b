// What other features may use of this one.
export { noPackages, readLock } from './lock-file.js';
export { restoring } from './restore.js';
