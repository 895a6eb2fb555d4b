import { constants } from 'node:fs';
import { isAccessible } from './files.js';

export function isReadable(file: string): boolean {
  return isAccessible(file, constants.R_OK);
}

/** Whether the file exists. Unlike `exists`, this is false behind a folder that we may not enter. */
export function isReachable(file: string): boolean {
  return isAccessible(file, constants.F_OK);
}
