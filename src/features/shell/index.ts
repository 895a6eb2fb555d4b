// What other features may use of this one.
export type { Shell } from './hook-text.js';
export { PROGRAMS } from '../../environment/shell/programs.js';
export { StartupFile, hookFileOf } from './startup-file.js';
