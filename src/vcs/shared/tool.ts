import { TueError } from '../../base/error.js';
import {
  lastWords,
  PLAIN_LOCALE,
  type Host,
  type Outcome,
  type RunOptions,
  type Variables,
} from '../../host/process.js';
import type { Connection } from '../../host/stall-watch.js';
import { requireProgram, type Program } from '../program.js';
import { isReachable, offlineError, overNetwork } from './transport.js';

interface ToolSettings {
  /** Flags that come before the arguments of every call. */
  flags?: readonly string[];
  variables?: Variables;
  /** Whether the program wakes up while no data arrives. The watch for stalls must know that. */
  pollsSockets?: boolean;
}

/** Runs the program of a source. The program has no terminal, so a prompt fails at once. */
export class Tool {
  constructor(
    readonly program: Program,
    private readonly settings: ToolSettings = {},
  ) {}

  /** Leaves it to the caller to judge the exit status. */
  async attempt(
    host: Host,
    cwd: string,
    args: readonly string[],
    options: RunOptions = {},
  ): Promise<Outcome> {
    requireProgram(this.program, host);
    const command = [this.program.name, ...(this.settings.flags ?? []), ...args];
    const variables = {
      ...PLAIN_LOCALE,
      SSH_ASKPASS_REQUIRE: 'never',
      ...this.settings.variables,
      ...options.variables,
    };
    return host.attempt(command, { ...options, cwd, variables });
  }

  /** Returns the output, or throws if the program fails. */
  async text(
    host: Host,
    cwd: string,
    args: readonly string[],
    options?: RunOptions,
  ): Promise<string> {
    const outcome = await this.attempt(host, cwd, args, options);
    if (outcome.status === 0) return outcome.stdout;
    throw new TueError('source', `${this.program.name} ${args[0]} failed in ${cwd}`, {
      output: lastWords(outcome),
    });
  }

  /** As `text`, for a command that talks to a URL. A failure has the code `network`. */
  async contact(
    host: Host,
    cwd: string,
    url: string,
    args: readonly string[],
    goodStatuses = [0],
  ): Promise<string> {
    if (!isReachable(host, url)) throw offlineError(`${url} needs the network`);
    const outcome = await overNetwork(host, url, {}, ({ connection }) =>
      this.attempt(host, cwd, args, { connection: connection && this.connectionTo(url) }),
    );
    if (goodStatuses.includes(outcome.status) && !outcome.stalled) return outcome.stdout;
    throw new TueError('network', `cannot fetch ${url}`, {
      output: lastWords(outcome),
      hint: `Check the URL, the network and your access; ${this.program.name} must get there without asking for a password.`,
    });
  }

  connectionTo(name: string): Connection {
    return { name, wakesOnlyForData: !this.settings.pollsSockets };
  }
}
