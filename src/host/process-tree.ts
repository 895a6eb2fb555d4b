import fs from 'node:fs';
import { listDirectory } from './files.js';

export interface ProcessInfo {
  pid: number;
  parent: number;
  name: string;
  /** In hundredths of a second. */
  cpuTime: number;
  waitsForDisk: boolean;
}

/** A process can end at any moment, and another user's is closed to us. */
function ifReadable<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

function procFile(pid: number, name: string): string | undefined {
  return ifReadable(() => fs.readFileSync(`/proc/${pid}/${name}`, 'utf8'));
}

function infoOf(pid: number): ProcessInfo[] {
  const [, name, rest] = /^\d+ \((.*)\) (.*)/s.exec(procFile(pid, 'stat') ?? '') ?? [];
  if (name === undefined || rest === undefined) return [];
  // As in proc(5), from the third field on.
  const fields = rest.split(' ');
  const cpuTime = Number(fields[11]) + Number(fields[12]);
  return [{ pid, parent: Number(fields[1]), name, cpuTime, waitsForDisk: fields[0] === 'D' }];
}

/** A process and all that descend from it. */
export function processTree(root: number): ProcessInfo[] {
  const all = listDirectory('/proc')
    .filter((name) => /^\d+$/.test(name))
    .flatMap((name) => infoOf(Number(name)));
  const tree = all.filter(({ pid }) => pid === root);
  for (const { pid } of tree) tree.push(...all.filter(({ parent }) => parent === pid));
  return tree;
}

/** The bytes that a process has read and written. The kernel does not count those of `recv` and `send`. */
export function bytesMoved(pid: number): number | undefined {
  const [, read, written] = /^rchar: (\d+)\nwchar: (\d+)/.exec(procFile(pid, 'io') ?? '') ?? [];
  return read === undefined ? undefined : Number(read) + Number(written);
}

/** How often a process has gone to sleep to wait for something. */
export function wakeUps(pid: number): number {
  return Number(/^voluntary_ctxt_switches:\s*(\d+)/m.exec(procFile(pid, 'status') ?? '')?.[1] ?? 0);
}

/** git and ssh open the terminal only while they ask a question. */
export function isPrompting(pid: number): boolean {
  const descriptors = ifReadable(() => fs.readdirSync(`/proc/${pid}/fd`)) ?? [];
  return descriptors.some(
    (name) => ifReadable(() => fs.readlinkSync(`/proc/${pid}/fd/${name}`)) === '/dev/tty',
  );
}
