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

/** A process can end at any moment, and we may not look into another user's process. */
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

function infoOf(pid: number): ProcessInfo | undefined {
  const [, name, rest] = /^\d+ \((.*)\) (.*)/s.exec(procFile(pid, 'stat') ?? '') ?? [];
  if (name === undefined || rest === undefined) return undefined;
  // The fields of proc(5), from the third on.
  const fields = rest.split(' ');
  const [state, parent] = fields;
  const [userTime, systemTime] = fields.slice(11);
  const cpuTime = Number(userTime) + Number(systemTime);
  return { pid, parent: Number(parent), name, cpuTime, waitsForDisk: state === 'D' };
}

/** A process and its descendants. */
export function processTree(root: number): ProcessInfo[] {
  const all = listDirectory('/proc')
    .filter((name) => /^\d+$/.test(name))
    .map((name) => infoOf(Number(name)))
    .filter((info) => info !== undefined);
  const tree = all.filter(({ pid }) => pid === root);
  // The loop also visits the children that it appends.
  for (const { pid } of tree) tree.push(...all.filter(({ parent }) => parent === pid));
  return tree;
}

/** The bytes that a process has read and written. The kernel does not count `recv` and `send`. */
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
