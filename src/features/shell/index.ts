// What other features may use of this one.
export type { Shell } from '../../environment/shell/hook-text.js';
export { PROGRAMS } from '../../environment/shell/programs.js';
export { hookFileOf } from '../../environment/shell/shell-files.js';
export { StartupFile } from './startup-file.js';
