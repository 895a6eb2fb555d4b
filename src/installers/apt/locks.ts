import { constants } from 'node:fs';
import { isAccessible, readText, stat } from '../../host/files.js';
import { pause } from '../../host/interrupt.js';
import type { Reporter } from '../../host/reporter.js';

const LOCK_FILES = [
  '/var/lib/dpkg/lock-frontend',
  '/var/lib/dpkg/lock',
  '/var/lib/apt/lists/lock',
  '/var/cache/apt/archives/lock',
];
export const LOCK_POLL_MS = 500;

/** From the kernel's table, which needs no privileges. */
function isLocked(): boolean {
  const table = readText('/proc/locks') ?? '';
  return LOCK_FILES.some((file) =>
    [...table.matchAll(new RegExp(`POSIX .* (\\d+) \\w+:\\w+:${stat(file)?.ino} `, 'g'))].some(
      ([, pid]) => !isElsewhere(file, `/proc/${pid}/root`),
    ),
  );
}

/** A container has locks of its own, with the same inode numbers where it comes from the same image. */
function isElsewhere(file: string, root: string): boolean {
  return isAccessible(root + file, constants.F_OK) && stat(root + file)?.dev !== stat(file)?.dev;
}

export async function waitForLocks(reporter: Reporter): Promise<void> {
  if (!isLocked()) return;
  await reporter.activity('Waiting for another package manager to finish', async () => {
    while (isLocked()) await pause(LOCK_POLL_MS);
  });
}
