import path from 'node:path';
import { failureOrRethrow } from '../../base/error.js';
import { shellQuote } from '../../base/text.js';
import { listDirectory, lstat } from '../../host/files.js';
import { cacheDir } from '../../host/paths.js';

/** A sysroot alone has many thousands of files, and doctor must stay quick. */
const MOST_MILLISECONDS = 500;
const BYTES_PER_BLOCK = 512;
const MIB = 1024 ** 2;
const GIB = 1024 ** 3;

interface DiskUsage {
  bytes: number;
  /** False if the time ran out, or a folder could not be read. */
  isComplete: boolean;
}

/** Counts as `du` does: a symbolic link is not followed, and a hard link counts once. */
export function diskUsage(dir: string, milliseconds: number): DiskUsage {
  const deadline = performance.now() + milliseconds;
  const usage = { bytes: 0, isComplete: true };
  const countedInodes = new Set<number>();
  const unvisited = [dir];
  for (let file = unvisited.pop(); file !== undefined; file = unvisited.pop()) {
    if (performance.now() >= deadline) return { ...usage, isComplete: false };
    try {
      const found = lstat(file);
      if (!found || countedInodes.has(found.ino)) continue;
      countedInodes.add(found.ino);
      usage.bytes += found.blocks * BYTES_PER_BLOCK;
      if (!found.isDirectory()) continue;
      for (const name of listDirectory(file)) unvisited.push(path.join(file, name));
    } catch (error) {
      failureOrRethrow(error);
      usage.isComplete = false;
    }
  }
  return usage;
}

function formatSize(bytes: number): string {
  if (bytes >= GIB) return `${(bytes / GIB).toFixed(1)} GiB`;
  if (bytes >= MIB) return `${Math.round(bytes / MIB)} MiB`;
  return `${Math.round(bytes / 1024)} KiB`;
}

/** The size of the cache, and how to clear it. */
export function describeCache(): string {
  const dir = cacheDir();
  // The slash follows a cache that is itself a link to another disk.
  const { bytes, isComplete } = diskUsage(`${dir}/`, MOST_MILLISECONDS);
  if (bytes === 0 && isComplete) return 'empty';
  const size = isComplete ? formatSize(bytes) : `at least ${formatSize(bytes)}`;
  return `${size}; to clear it, run: rm -rf ${shellQuote(dir)}`;
}
