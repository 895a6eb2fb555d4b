import type { Readable } from 'node:stream';
import type { Connection } from './stall-watch.js';
import type { Variables } from './variables.js';

export interface RunOptions {
  cwd?: string;
  /** Laid over the host's variables. */
  variables?: Variables;
  input?: string | Buffer;
  /** In the place of `input`, for input that is not known when the program starts. */
  inputStream?: Readable;
  /**
   * - `none`, the default: the program has no terminal, so a prompt fails instead of waiting unseen.
   * - `prompts`: the program may open the terminal. Its output is still captured.
   * - `messages`: the program has the terminal, and both of its outputs go to our stderr.
   * - `all`: the program has our input and outputs.
   */
  terminal?: 'none' | 'prompts' | 'messages' | 'all';
  /**
   * Where each captured line is shown as it arrives.
   * - `nothing`, the default: nowhere.
   * - `progress`: under the running task, and in the log.
   * - `lines`: on the screen, where the line stays, and in the log.
   */
  show?: 'nothing' | 'progress' | 'lines';
  /**
   * What Ctrl-C does.
   * - `end`, the default: ends the program and its children.
   * - `ask`: sends SIGINT to the program alone.
   * - `wait`: lets the program finish.
   * - `ignore`: nothing. The program also starts after Ctrl-C, to clean up.
   */
  onInterrupt?: 'end' | 'ask' | 'wait' | 'ignore';
  /** Receives each line of both outputs as it arrives. */
  onLine?: (line: string) => void;
  /** Sees each line of stderr. Returning true ends the program. */
  giveUpAt?: (line: string) => boolean;
  /** Ends the program when it is aborted. */
  signal?: AbortSignal;
  /** An open file, which the program gets as descriptor 3. */
  descriptor?: number;
  /** Receives the lines that the program writes to descriptor 3. */
  onMessage?: (line: string) => void;
  /** The program is ended when this connection moves no data for TUE_ENV_STALL_TIMEOUT seconds. */
  connection?: Connection;
}
