import { TueError } from '../../base/error.js';
import { freeSpaceIn } from '../../host/file-operations.js';
import { nearestExisting } from '../../host/files.js';

const UNITS = ['kB', 'MB', 'GB', 'TB'];

/** For example: 1.5 GB */
export function formatSize(bytes: number): string {
  const power = Math.min(UNITS.length, Math.max(1, Math.floor(Math.log10(bytes) / 3)));
  return `${(bytes / 1000 ** power).toFixed(1)} ${UNITS[power - 1]}`;
}

export function totalSize(files: readonly { size: number }[]): number {
  return files.reduce((total, { size }) => total + size, 0);
}

export function requireSpace(dir: string, bytes: number, what: string, hint: string): void {
  const free = freeSpaceIn(nearestExisting(dir));
  if (free >= bytes) return;
  const message = `${what} needs ${formatSize(bytes)} in ${dir}, and ${formatSize(free)} is free`;
  throw new TueError('file', message, { hint });
}
