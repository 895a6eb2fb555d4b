import { capturesOf } from '../../base/captures.js';
import { readText, stat } from '../../host/files.js';
import { pause } from '../../host/interrupt.js';
import { isReachable } from '../../host/readable.js';
import type { Reporter } from '../../host/reporter.js';

const LOCK_FILES = [
  '/var/lib/dpkg/lock-frontend',
  '/var/lib/dpkg/lock',
  '/var/lib/apt/lists/lock',
  '/var/cache/apt/archives/lock',
];
export const LOCK_POLL_MS = 500;

/** A container from the same image has lock files of its own, with the same inode numbers as ours. */
function seesAnotherFile(pid: string, file: string): boolean {
  const itsFile = `/proc/${pid}/root${file}`;
  return isReachable(itsFile) && stat(itsFile)?.dev !== stat(file)?.dev;
}

/** The ids of the processes that lock a file with this file's inode number. */
function holdersOf(file: string, lockTable: string): string[] {
  const inode = stat(file)?.ino;
  return capturesOf(new RegExp(String.raw`POSIX .* (\d+) \w+:\w+:${inode} `, 'g'), lockTable);
}

/** Reads the kernel's table of locks, which needs no privileges. */
function isLocked(): boolean {
  const lockTable = readText('/proc/locks') ?? '';
  return LOCK_FILES.some((file) =>
    holdersOf(file, lockTable).some((pid) => !seesAnotherFile(pid, file)),
  );
}

export async function waitForLocks(reporter: Reporter): Promise<void> {
  if (!isLocked()) return;
  await reporter.activity('Waiting for another package manager to finish', async () => {
    while (isLocked()) await pause(LOCK_POLL_MS);
  });
}
