import fs from 'node:fs';
import { listDirectory, lstat } from '../files.js';

/** Kills the programs that still run inside a root file system, such as a daemon that a script has started. */
export function killProgramsIn(root: string): void {
  const wanted = lstat(root);
  if (!wanted?.isDirectory()) return;
  const pids = listDirectory('/proc').filter((name) => /^\d+$/.test(name));
  for (const pid of pids.map(Number).filter((one) => one !== process.pid)) {
    try {
      const own = fs.statSync(`/proc/${pid}/root`);
      if (own.dev === wanted.dev && own.ino === wanted.ino) process.kill(pid, 'SIGKILL');
    } catch {
      // The process has ended, or is another user's.
    }
  }
}
