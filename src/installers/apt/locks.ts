import { readText, stat } from '../../host/files.js';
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
  return LOCK_FILES.some((file) => new RegExp(`POSIX .* \\w+:\\w+:${stat(file)?.ino} `).test(table));
}

export async function waitForLocks(reporter: Reporter): Promise<void> {
  if (!isLocked()) return;
  await reporter.activity('Waiting for another package manager to finish', async () => {
    while (isLocked()) await pause(LOCK_POLL_MS);
  });
}
