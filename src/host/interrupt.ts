import { setTimeout as sleep } from 'node:timers/promises';
import { TueError } from '../base/error.js';

const listeners = new Set<() => void>();
let interrupted = false;

/** Makes Ctrl-C, SIGTERM and a hang-up an orderly stop: programs are told, and the work unwinds. */
export function catchInterrupts(): void {
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.on(signal, () => {
      interrupted = true;
      for (const listener of listeners) listener();
    });
  }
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
