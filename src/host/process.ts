import { spawnSync } from 'node:child_process';
import { constants } from 'node:fs';
import path from 'node:path';
import { isatty } from 'node:tty';
import { shellQuote } from '../base/text.js';
import { isAccessible, isFile } from './files.js';
import { onInterrupt, throwIfInterrupted } from './interrupt.js';
import { launcherIn } from './launcher.js';
import { failureOf, type Outcome } from './outcome.js';
import { endProcess, Program } from './program.js';
import type { Reporter } from './reporter.js';
import type { RunOptions } from './run-options.js';
import { stallMessage, stallTimeout } from './stall.js';
import { watchForStall } from './stall-watch.js';
import { eachLine } from './streams.js';
import type { Variables } from './variables.js';

export { failureOf, lastWords, type Outcome } from './outcome.js';
export type { RunOptions } from './run-options.js';
export { PLAIN_LOCALE, type Variables } from './variables.js';

export function canPrompt(): boolean {
  return isatty(0);
}

function stopOnInterrupt(program: Program, how: RunOptions['onInterrupt'] = 'end'): void {
  const unsubscribe = onInterrupt(() => {
    if (how === 'end') program.end();
    if (how === 'ask') program.interrupt();
  });
  program.onExit(unsubscribe);
}

function stopOnAbort(program: Program, signal: AbortSignal): void {
  const end = (): void => program.end();
  if (signal.aborted) end();
  signal.addEventListener('abort', end);
  program.onExit(() => signal.removeEventListener('abort', end));
}

/** The door to other programs. Commands are argument arrays: no shell ever reads a user's text. */
export class Host {
  constructor(
    readonly reporter: Reporter,
    /** What programs inherit. Scripts change it by exporting. */
    public variables: Variables = { ...process.env },
  ) {}

  /** Whether the network is off limits. Scripts and their programs see the same variable. */
  get offline(): boolean {
    return this.variables.TUE_OFFLINE === 'true';
  }

  which(program: string): string | undefined {
    const folders = (this.variables.PATH ?? '').split(':').filter((dir) => dir !== '');
    const isPath = program.includes('/');
    const candidates = isPath ? [program] : folders.map((dir) => path.join(dir, program));
    return candidates.find((file) => isFile(file) && isAccessible(file, constants.X_OK));
  }

  /** Runs a program, and throws unless it succeeds. */
  async run(command: readonly string[], options: RunOptions = {}): Promise<Outcome> {
    const outcome = await this.attempt(command, options);
    if (outcome.status !== 0) throw failureOf(command, outcome);
    return outcome;
  }

  /**
   * The output of a program that is known to end at once, or undefined if it fails. This blocks, and does not
   * load execa, which takes longer than such a program. After a failure, `attempt` can tell the cause.
   */
  quickOutput(command: readonly string[], variables: Variables): string | undefined {
    const [program = '', ...args] = command;
    this.reporter.debug(`$ ${command.map(shellQuote).join(' ')}`);
    const env = { ...this.variables, ...variables };
    const { status, error, stdout } = spawnSync(program, args, {
      env,
      stdio: ['ignore', 'pipe', 'ignore'],
    });
    return status === 0 && !error ? stdout.toString() : undefined;
  }

  /** Runs a program, and leaves its status to the caller. */
  async attempt(command: readonly string[], options: RunOptions = {}): Promise<Outcome> {
    const heedInterrupt = (): void => {
      if (options.onInterrupt !== 'ignore') throwIfInterrupted();
    };
    heedInterrupt();
    this.reporter.debug(`$ ${command.map(shellQuote).join(' ')}`);
    const env = { ...this.variables, ...options.variables };
    const { connection } = options;
    const stallSeconds = connection ? stallTimeout(env) : 0;
    const launch = await launcherIn(options.cwd);
    heedInterrupt();

    const program = new Program(launch, command, env, options);
    this.relayLines(program, options);
    stopOnInterrupt(program, options.onInterrupt);
    if (options.signal) stopOnAbort(program, options.signal);
    let stalled = false;
    if (connection && program.pid !== undefined) {
      const giveUp = (pids: number[]): void => {
        stalled = true;
        // One by one, since a program that has the terminal shares our process group.
        for (const pid of pids) endProcess(pid);
      };
      program.onExit(watchForStall(program.pid, connection, stallSeconds, this.reporter, giveUp));
    }
    const outcome = await program.outcome();
    heedInterrupt();

    if (outcome.status === 0) return outcome;
    this.reporter.debug(
      `${(options.show ?? options.onLine) ? '' : outcome.stderr}(status ${outcome.status})`,
    );
    return stalled ? { ...outcome, stalled, stderr: stallMessage(env) } : outcome;
  }

  private relayLines(program: Program, options: RunOptions): void {
    const { show, onLine, onMessage, giveUpAt } = options;
    for (const stream of [program.stdout, program.stderr]) {
      if (show === 'progress') eachLine(stream, (line) => this.reporter.detail(line));
      if (show === 'lines') eachLine(stream, (line) => this.reporter.say(line));
      if (onLine) eachLine(stream, onLine);
    }
    if (onMessage) eachLine(program.messages, onMessage);
    if (giveUpAt) {
      eachLine(program.stderr, (line) => {
        if (giveUpAt(line)) program.end();
      });
    }
  }
}
