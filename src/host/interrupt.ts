import { setTimeout as sleep } from 'node:timers/promises';
import { TueError } from '../base/error.js';

const listeners = new Set<() => void>();
let interrupted = false;

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

function interrupt(): void {
  interrupted = true;
  for (const listener of listeners) listener();
}

/** Makes Ctrl-C, SIGTERM and a hang-up an orderly stop: programs are told, and the work unwinds. */
export function catchInterrupts(): void {
  for (const signal of SIGNALS) process.on(signal, interrupt);
}

/** For a command that hands the rest of its work to another process. */
export function releaseInterrupts(): void {
  for (const signal of SIGNALS) process.off(signal, interrupt);
}

/** Returns the function that ends the subscription. */
export function onInterrupt(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

export function isInterrupted(): boolean {
  return interrupted;
}

export function throwIfInterrupted(): void {
  if (interrupted) throw new TueError('interrupted', 'interrupted');
}

export async function pause(milliseconds: number): Promise<void> {
  await sleep(milliseconds);
  throwIfInterrupted();
}
