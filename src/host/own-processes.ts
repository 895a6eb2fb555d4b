import fs from 'node:fs';
import { parseVariables } from './bash.js';
import { listDirectory } from './files.js';
import type { Variables } from './variables.js';

export interface OwnProcess {
  pid: number;
  words: string[];
  /** As at its start. Undefined where the kernel hides them, as it does across user namespaces. */
  variables?: Variables;
}

/** Each network namespace has files of its own here. Unlike `ns/net`, anyone may look at them. */
function networkOf(pid: number | 'self'): number {
  return fs.statSync(`/proc/${pid}/net/dev`).ino;
}

function variablesOf(pid: number): Variables | undefined {
  try {
    return parseVariables(fs.readFileSync(`/proc/${pid}/environ`, 'utf8'));
  } catch {
    return undefined;
  }
}

/** This user's processes with such a command line. One in a container with another network does not count. */
export function ownProcesses(matches: (words: readonly string[]) => boolean): OwnProcess[] {
  const pids = listDirectory('/proc').filter((name) => /^\d+$/.test(name));
  return pids.map(Number).flatMap((pid) => {
    try {
      if (fs.statSync(`/proc/${pid}`).uid !== process.geteuid?.()) return [];
      const words = fs.readFileSync(`/proc/${pid}/cmdline`, 'utf8').split('\0');
      if (!matches(words) || networkOf(pid) !== networkOf('self')) return [];
      return [{ pid, words, variables: variablesOf(pid) }];
    } catch {
      // The process has ended.
      return [];
    }
  });
}
