import { availableParallelism, freemem } from 'node:os';
import path from 'node:path';
import { readText } from '../../host/files.js';

/** What a compiler takes on a file that includes PCL or Eigen. */
const BYTES_PER_JOB = 2 * 1024 ** 3;

export interface Capacity {
  cores: number;
  /** How many compilers fit in the memory that is free. */
  byMemory: number;
}

/** This process's control group and all above it, of version 2 and of version 1. */
function controlGroups(root: string): string[] {
  return [
    ...(readText(path.join(root, 'proc/self/cgroup')) ?? '').matchAll(/^\d+:([^:]*):(.*)$/gm),
  ].flatMap(([, controllers = '', group = '']) =>
    group
      .split('/')
      .map((_, index, parts) =>
        path.join(root, 'sys/fs/cgroup', controllers, ...parts.slice(0, index + 1)),
      ),
  );
}

export function capacity(root = '/', cores = availableParallelism()): Capacity {
  const read = (...parts: string[]): string => readText(path.join(...parts))?.trim() ?? '';
  const groups = controlGroups(root);
  const quotas = groups.map((dir) => {
    const [quota, period] = (
      read(dir, 'cpu.max') || `${read(dir, 'cpu.cfs_quota_us')} ${read(dir, 'cpu.cfs_period_us')}`
    ).split(' ');
    return Math.ceil(Number(quota) / Number(period));
  });
  // The page cache counts as used, but gives way.
  const rooms = groups.flatMap((dir) => {
    const limit = Number(read(dir, 'memory.max') || read(dir, 'memory.limit_in_bytes'));
    return limit > 0
      ? [limit - Number(/^(?:anon|total_rss) (\d+)/m.exec(read(dir, 'memory.stat'))?.[1] ?? 0)]
      : [];
  });
  const available =
    1024 *
    Number(/^MemAvailable: *(\d+)/m.exec(read(root, 'proc/meminfo'))?.[1] ?? freemem() / 1024);
  return {
    cores: Math.min(cores, ...quotas.filter((quota) => quota > 0)),
    byMemory: Math.max(1, Math.floor(Math.min(available, ...rooms) / BYTES_PER_JOB)),
  };
}

/** colcon has no job server: each of its packages runs a make of its own, and together they must fit. */
export function share({ cores, byMemory }: Capacity): { packages: number; jobs: number } {
  const packages = Math.min(cores, byMemory, Math.max(2, Math.floor(Math.sqrt(cores))));
  return { packages, jobs: Math.min(cores, Math.floor(byMemory / packages)) };
}
