import { spawn, type ChildProcess, type SpawnOptions, type StdioOptions } from 'node:child_process';
import { once } from 'node:events';
import { constants } from 'node:fs';
import path from 'node:path';
import type { Readable } from 'node:stream';
import { isatty } from 'node:tty';
import { TueError } from '../base/error.js';
import { lines, shellQuote } from '../base/text.js';
import { isAccessible, isFile } from './files.js';
import { onInterrupt, throwIfInterrupted } from './interrupt.js';
import type { Reporter } from './reporter.js';
import { stallMessage, stallTimeout } from './stall.js';
import { watchForStall, type Connection } from './stall-watch.js';

export type Variables = Record<string, string | undefined>;

export interface RunOptions {
  cwd?: string;
  /** On top of the host's variables; undefined unsets one. */
  variables?: Variables;
  input?: string | Buffer;
  /**
   * `none`, the default: the program has no terminal, so a prompt fails at once instead of waiting unseen.
   * `prompts`: it may open the terminal; its output is still captured.
   * `messages`: it has the terminal, with both of its outputs on our stderr.
   * `all`: it has our input and outputs.
   */
  terminal?: 'none' | 'prompts' | 'messages' | 'all';
  /** What becomes of captured output as it comes: nothing, progress and the log, or the screen and the log. */
  show?: 'nothing' | 'progress' | 'lines';
  /** What Ctrl-C does: end the program and its children, pass SIGINT to it alone, or wait for it. */
  onInterrupt?: 'end' | 'ask' | 'wait';
  /** Sees each line of stderr; returning true ends the program. */
  giveUpAt?: (line: string) => boolean;
  /** An open file to hand over as descriptor 3. */
  descriptor?: number;
  /** Receives the lines that the program writes to descriptor 3. */
  onMessage?: (line: string) => void;
  /** The program is ended when this moves no data for TUE_ENV_STALL_TIMEOUT seconds. */
  connection?: Connection;
}

export interface Outcome {
  status: number;
  bytes: Buffer;
  stdout: string;
  stderr: string;
  /** Its connection was given up; `stderr` says so. */
  stalled?: boolean;
}

/** Untranslated messages, for every program whose output is read. */
export const PLAIN_LOCALE: Variables = { LC_ALL: 'C.UTF-8', LANGUAGE: undefined };

const OUTPUT_GRACE_MS = 200;
const KILL_AFTER_MS = 3000;

export function canPrompt(): boolean {
  return isatty(0);
}

/** The end of a program's output, for an error message. */
export function lastWords({ stdout, stderr }: Outcome, most = 12): string {
  return lines(stderr.trim() ? stderr : stdout)
    .slice(-most)
    .join('\n');
}

export function failureOf(command: readonly string[], outcome: Outcome): TueError {
  const shown = command.length > 8 ? [...command.slice(0, 8), '...'] : command;
  return new TueError('command', `'${shown.join(' ')}' failed with status ${outcome.status}`, {
    output: lastWords(outcome),
  });
}

function eachLine(stream: Readable | null | undefined, onLine: (line: string) => void): void {
  const decoder = new TextDecoder();
  let rest = '';
  stream?.on('data', (chunk: Buffer) => {
    const parts = (rest + decoder.decode(chunk, { stream: true })).split(/\r\n|[\r\n]/);
    rest = parts.pop() ?? '';
    parts.forEach((line) => onLine(line));
  });
  stream?.on('close', () => rest && onLine(rest));
}

function collect(stream: Readable | null | undefined): Buffer[] {
  const chunks: Buffer[] = [];
  stream?.on('data', (chunk: Buffer) => chunks.push(chunk));
  return chunks;
}

function signal(pid: number, name: NodeJS.Signals): void {
  try {
    process.kill(pid, name);
  } catch {
    // It has ended already, or belongs to root and got the signal from the terminal.
  }
}

function stop(pid: number, ownGroup: boolean, how: RunOptions['onInterrupt']): void {
  if (how === 'ask') signal(pid, 'SIGINT');
  if (how !== 'end') return;
  signal(ownGroup ? -pid : pid, 'SIGTERM');
  setTimeout(() => signal(ownGroup ? -pid : pid, 'SIGKILL'), KILL_AFTER_MS).unref();
}

function stdioOf({ terminal, input, descriptor, onMessage }: RunOptions): StdioOptions {
  const extra = onMessage ? ['pipe'] : descriptor === undefined ? [] : [descriptor];
  const standard =
    terminal === 'all'
      ? ['inherit', 'inherit', 'inherit']
      : terminal === 'messages'
        ? ['inherit', 2, 'inherit']
        : [input === undefined ? 'ignore' : 'pipe', 'pipe', 'pipe'];
  return [...standard, ...extra] as StdioOptions;
}

/** Node's own spawn: a run starts hundreds of programs, and a library adds to each, and to the start-up. */
function start(program: string, args: string[], options: SpawnOptions): ChildProcess {
  try {
    return spawn(program, args, options);
  } catch (error) {
    throw cannotStart(program, error);
  }
}

function cannotStart(program: string, error: unknown): TueError {
  return new TueError('command', `cannot start '${program}'`, {
    output: error instanceof Error ? error.message : '',
  });
}

/** Resolves when the outputs have closed, or soon after the exit: a daemon that the program started may hold them for ever. */
function endOf(child: ChildProcess, onExit: () => void): Promise<number> {
  return new Promise((resolve) => {
    child.once('exit', (code) => {
      onExit();
      const finish = (): void => resolve(code ?? 128);
      // The extra turn reads what has arrived while this process was busy.
      const grace = setTimeout(() => setTimeout(finish, 1), OUTPUT_GRACE_MS);
      child.once('close', () => {
        clearTimeout(grace);
        finish();
      });
    });
  });
}

/** The door to other programs. Commands are argument arrays: no shell ever reads a user's text. */
export class Host {
  constructor(
    readonly reporter: Reporter,
    /** What programs inherit. Scripts change it by exporting. */
    public variables: Variables = { ...process.env },
  ) {}

  /** Whether the network is off limits. Scripts and the programs that they start see the same variable. */
  get offline(): boolean {
    return this.variables.TUE_OFFLINE === 'true';
  }

  which(program: string): string | undefined {
    const candidates = program.includes('/')
      ? [program]
      : (this.variables.PATH ?? '')
          .split(':')
          .flatMap((dir) => (dir ? [path.join(dir, program)] : []));
    return candidates.find((file) => isFile(file) && isAccessible(file, constants.X_OK));
  }

  /** Runs a program, and throws unless it succeeds. */
  async run(command: readonly string[], options: RunOptions = {}): Promise<Outcome> {
    const outcome = await this.attempt(command, options);
    if (outcome.status !== 0) throw failureOf(command, outcome);
    return outcome;
  }

  /** Runs a program, and leaves its status to the caller. */
  async attempt(command: readonly string[], options: RunOptions = {}): Promise<Outcome> {
    throwIfInterrupted();
    const [program = '', ...args] = command;
    const detached = (options.terminal ?? 'none') === 'none';
    this.reporter.debug(`$ ${command.map(shellQuote).join(' ')}`);
    const env = { ...this.variables, ...options.variables };
    const seconds = options.connection ? stallTimeout(env) : 0;
    const child = start(program, args, {
      cwd: options.cwd,
      env,
      stdio: stdioOf(options),
      detached,
    });
    const { pid } = child;
    if (pid === undefined) throw cannotStart(program, (await once(child, 'error'))[0]);

    const streams = child.stdio.slice(1) as (Readable | null | undefined)[];
    const [stdout, stderr] = [collect(streams[0]), collect(streams[1])];
    for (const stream of streams.slice(0, 2)) this.relay(stream, options.show);
    if (options.onMessage) eachLine(streams[2], options.onMessage);
    if (options.giveUpAt)
      eachLine(streams[1], (line) => options.giveUpAt?.(line) && stop(pid, detached, 'end'));
    child.stdin?.on('error', () => undefined).end(options.input);

    const unsubscribe = onInterrupt(() => stop(pid, detached, options.onInterrupt ?? 'end'));
    let stalled = false;
    const giveUp = (pids: number[]): void => {
      stalled = true;
      // One by one, since a program that has the terminal shares our process group.
      for (const one of pids) stop(one, false, 'end');
    };
    const unwatch =
      options.connection && watchForStall(pid, options.connection, seconds, this.reporter, giveUp);
    const status = await endOf(child, () => {
      unsubscribe();
      unwatch?.();
    });
    for (const stream of streams) stream?.destroy();
    throwIfInterrupted();

    const bytes = Buffer.concat(stdout);
    const outcome = {
      status,
      bytes,
      stdout: bytes.toString(),
      stderr: Buffer.concat(stderr).toString(),
    };
    if (status !== 0)
      this.reporter.debug(`${options.show ? '' : outcome.stderr}(status ${status})`);
    return stalled && status !== 0 ? { ...outcome, stalled, stderr: stallMessage(env) } : outcome;
  }

  private relay(stream: Readable | null | undefined, show: RunOptions['show']): void {
    if (show === 'progress') eachLine(stream, (line) => this.reporter.detail(line));
    if (show === 'lines') eachLine(stream, (line) => this.reporter.say(line));
  }
}
