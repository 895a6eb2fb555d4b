import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { errnoOf, TueError } from '../base/error.js';
import type { Host, Outcome, RunOptions } from '../host/process.js';

/** Work that only saves time, and runs beside the steps of a run. Its failures are silent. */
export class Background {
  private readonly ending = new AbortController();
  private readonly running = new Set<Promise<void>>();
  private readonly bugs: unknown[] = [];

  constructor(
    private readonly host: Host,
    /** A private folder that is deleted after the run. It may not exist yet. */
    readonly dir: string,
  ) {
    // Each running program listens.
    setMaxListeners(0, this.ending.signal);
  }

  get hasEnded(): boolean {
    return this.ending.signal.aborted;
  }

  /** The promise is never rejected. */
  start(work: () => Promise<void>): Promise<void> {
    if (this.hasEnded) return Promise.resolve();
    const job: Promise<void> = work()
      .catch((error: unknown) => this.note(error))
      .finally(() => this.running.delete(job));
    this.running.add(job);
    return job;
  }

  /** Runs a program that is ended with the run, or earlier by a signal of its own. */
  attempt(command: readonly string[], options: RunOptions = {}): Promise<Outcome> {
    const { signal: ending } = this.ending;
    const signal = options.signal ? AbortSignal.any([ending, options.signal]) : ending;
    return this.host.attempt(command, { ...options, signal });
  }

  /** Returns early when the run ends. */
  async pause(milliseconds: number): Promise<void> {
    await sleep(milliseconds, undefined, { signal: this.ending.signal }).catch(() => undefined);
  }

  /** Ends the programs, and waits until nothing writes to the folder any more. */
  async end(): Promise<void> {
    this.ending.abort();
    await Promise.all(this.running);
    if (this.bugs.length > 0) throw this.bugs[0];
  }

  private note(error: unknown): void {
    const isFailure = error instanceof TueError || errnoOf(error) !== undefined;
    if (isFailure) this.host.reporter.debug(`work ahead of its turn stopped: ${String(error)}`);
    else this.bugs.push(error);
  }
}
