import type { Readable } from 'node:stream';
import type { Options, ResultPromise } from 'execa';
import { TueError } from '../base/error.js';
import { KILL_AFTER_MS, type Launcher } from './launcher.js';
import type { Outcome } from './outcome.js';
import type { RunOptions } from './run-options.js';
import { collect } from './streams.js';
import type { Variables } from './variables.js';

const OUTPUT_GRACE_MS = 200;
const ENDED_BY_SIGNAL = 128;

function signal(pid: number, name: NodeJS.Signals): void {
  try {
    process.kill(pid, name);
  } catch {
    // The process has ended already, or belongs to root and got the signal from the terminal.
  }
}

/** Ends what execa cannot reach: a program's descendant, or with a negative id a process group. */
export function endProcess(pid: number): void {
  signal(pid, 'SIGTERM');
  setTimeout(() => signal(pid, 'SIGKILL'), KILL_AFTER_MS).unref();
}

function streamOptions(options: RunOptions): Options {
  const { terminal, descriptor, onMessage } = options;
  const input = options.inputStream ?? options.input;
  const third = onMessage ? 'pipe' : descriptor;
  // execa takes any descriptor, but its types list only those up to 9.
  const extra = (third === undefined ? [] : [third]) as 'pipe'[];
  if (terminal === 'all') return { stdio: ['inherit', 'inherit', 'inherit', ...extra] };
  if (terminal === 'messages') return { stdio: ['inherit', 2, 'inherit', ...extra] };
  return { input, stdio: [input === undefined ? 'ignore' : 'pipe', 'pipe', 'pipe', ...extra] };
}

function cannotStart(name: string, error: unknown): TueError {
  // execa wraps the error of the system.
  const cause = error instanceof Error ? (error.cause ?? error) : undefined;
  return new TueError('command', `cannot start '${name}'`, {
    output: cause instanceof Error ? cause.message : '',
  });
}

/** A program that has been started. */
export class Program {
  readonly stdout?: Readable;
  readonly stderr?: Readable;
  /** What the program writes to descriptor 3. */
  readonly messages?: Readable;
  /** Undefined when the program could not be started. */
  readonly pid?: number;
  private readonly name: string;
  private readonly hasOwnGroup: boolean;
  private readonly subprocess: ResultPromise;

  constructor(launch: Launcher, command: readonly string[], env: Variables, options: RunOptions) {
    const [name = '', ...args] = command;
    this.name = name;
    this.hasOwnGroup = (options.terminal ?? 'none') === 'none';
    const settings: Options = { env, detached: this.hasOwnGroup, ...streamOptions(options) };
    try {
      this.subprocess = launch(name, args, settings);
    } catch (error) {
      throw cannotStart(name, error);
    }
    this.pid = this.subprocess.pid;
    const streams = this.subprocess.stdio as unknown as (Readable | null)[];
    this.stdout = streams[1] ?? undefined;
    this.stderr = streams[2] ?? undefined;
    this.messages = streams[3] ?? undefined;
  }

  /** Sends SIGTERM, and SIGKILL if that does not help. A program without a terminal takes its children along. */
  end(): void {
    if (this.hasOwnGroup && this.pid !== undefined) endProcess(-this.pid);
    else this.subprocess.kill();
  }

  /** Sends SIGINT to the program alone. */
  interrupt(): void {
    this.subprocess.kill('SIGINT');
  }

  /** The exit comes before the outcome, which waits for the rest of the output. */
  onExit(listener: () => void): void {
    this.subprocess.once('exit', listener);
  }

  /** Call this before the first `await` after the start, or output is lost. */
  async outcome(): Promise<Outcome> {
    const stdout = collect(this.stdout);
    const stderr = collect(this.stderr);
    this.onExit(() => this.closeOutputsSoon());
    const result = await this.subprocess.catch((error: unknown) => {
      throw cannotStart(this.name, error);
    });
    if (this.pid === undefined) throw cannotStart(this.name, result);
    const bytes = stdout();
    return {
      status: result.exitCode ?? ENDED_BY_SIGNAL,
      bytes,
      stdout: bytes.toString(),
      stderr: stderr().toString(),
    };
  }

  /** execa waits for the outputs to close, and a daemon that the program started may hold them for ever. */
  private closeOutputsSoon(): void {
    const close = (): void => {
      for (const stream of [this.stdout, this.stderr, this.messages]) stream?.destroy();
    };
    // The second timer gives Node a turn to read what arrived while this process was busy.
    const grace = setTimeout(() => setTimeout(close, 1), OUTPUT_GRACE_MS);
    this.subprocess.once('close', () => clearTimeout(grace));
  }
}
