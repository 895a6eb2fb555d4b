import { bytesMoved, isPrompting, processTree, wakeUps, type ProcessInfo } from './process-tree.js';
import type { Reporter } from './reporter.js';

/** The connection that a program makes, to be given up when it moves no data. */
export interface Connection {
  /** For messages: a URL. */
  name: string;
  /** For a program that sleeps in `recv` until data comes, as Python does. */
  wakesOnlyForData?: boolean;
  /** Whether the program is at a stage where it gives up in time by itself. */
  isSelfTimed?: () => boolean;
}

const LOOKS_PER_LIMIT = 12;
const LOOKS_BEFORE_NOTICE = 3;
const LONGEST_INTERVAL_MS = 5000;
/** The share of the time above which a process is computing, and not just polling. */
const BUSY_SHARE = 0.05;

/** Changes whenever the processes move data. ssh is left out: its keep-alive messages are no progress. */
function trafficOf(tree: readonly ProcessInfo[], { wakesOnlyForData }: Connection): string {
  const counts = tree
    .filter(({ name }, index) => name !== 'ssh' || index === 0)
    .map(({ pid }) => [pid, bytesMoved(pid) ?? wakeUps(pid), wakesOnlyForData ? wakeUps(pid) : 0]);
  return JSON.stringify(counts);
}

/** Whether a process waits for the disk or for the user, and so not for the network. */
function isHeldUp({ pid, waitsForDisk }: ProcessInfo): boolean {
  return waitsForDisk || isPrompting(pid);
}

/**
 * Watches the connection of the program `root`. Tells the user when the connection stalls, and
 * calls `giveUp` with the program's processes after `seconds` without data.
 * Returns the function that ends the watch.
 */
export function watchForStall(
  root: number,
  connection: Connection,
  seconds: number,
  reporter: Reporter,
  giveUp: (pids: number[]) => void,
): () => void {
  const interval = Math.min((seconds * 1000) / LOOKS_PER_LIMIT, LONGEST_INTERVAL_MS);
  const busyCpuTime = Math.max(1, (interval / 10) * BUSY_SHARE);
  let last = { traffic: '', cpuTime: 0 };
  // Looks are counted instead of time, so that a suspended machine does not wake up to a stall.
  let idleLooks = 0;
  let hasToldUser = false;
  const timer = setInterval(() => {
    const tree = processTree(root);
    const now = {
      traffic: trafficOf(tree, connection),
      cpuTime: tree.reduce((sum, { cpuTime }) => sum + cpuTime, 0),
    };
    const hasMovedData = now.traffic !== last.traffic;
    const isComputing = now.cpuTime - last.cpuTime > busyCpuTime;
    const isIdle = tree.length > 0 && !hasMovedData && !isComputing && !tree.some(isHeldUp);
    idleLooks = isIdle ? idleLooks + 1 : 0;
    last = now;
    if (idleLooks >= LOOKS_BEFORE_NOTICE && !hasToldUser) {
      hasToldUser = true;
      const notice = `Waiting for ${connection.name}; it is given up after ${seconds} s without data`;
      reporter.say(notice);
    }
    if (connection.isSelfTimed?.()) idleLooks = Math.min(idleLooks, LOOKS_BEFORE_NOTICE);
    // The interval may be a fraction, so the product can fall just short of the limit.
    if (idleLooks * interval < seconds * 1000 - 1) return;
    clearInterval(timer);
    giveUp(tree.map(({ pid }) => pid));
  }, interval);
  return () => clearInterval(timer);
}
