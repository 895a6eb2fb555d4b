import { PassThrough } from 'node:stream';
import { shellQuote } from '../../base/text.js';
import { isDirectory } from '../../host/files.js';
import { packageFile } from '../../host/paths.js';
import type { Outcome } from '../../host/process.js';
import type { Background } from '../background.js';
import type { RunContext } from '../run-context.js';
import { interpreterOf, variablesFor } from './command.js';

/** A process that waits for pip's arguments on its input. */
interface Waiting {
  input: PassThrough;
  /** The interpreter and the variables that it was started with. A script may change both. */
  conditions: string;
  outcome: Promise<Outcome>;
}

/** Loads pip while another batch runs. See shell/pip-standby.py. */
export class Standby {
  private waiting?: Waiting;

  constructor(
    private readonly context: RunContext,
    private readonly background: Background,
    private readonly bytecodeDir: string,
  ) {}

  prepare(): void {
    this.waiting = this.usable() ?? this.start();
  }

  /**
   * Runs pip with these arguments in the waiting process, or in a new process that has the compiled modules.
   * Returns undefined if there is neither. The caller then starts a plain pip.
   */
  run(args: readonly string[]): Promise<Outcome> | undefined {
    const pip = this.usable() ?? (isDirectory(this.bytecodeDir) ? this.start() : undefined);
    if (!pip) return undefined;
    this.waiting = undefined;
    this.context.host.reporter.debug(`pip-standby.py runs: pip ${args.map(shellQuote).join(' ')}`);
    pip.input.end(JSON.stringify(args));
    return pip.outcome;
  }

  private conditions(): string {
    const { context } = this;
    return JSON.stringify([interpreterOf(context), context.host.variables, variablesFor(context)]);
  }

  /** The waiting process, unless its conditions have changed. Such a process is dismissed. */
  private usable(): Waiting | undefined {
    if (this.waiting?.conditions === this.conditions()) return this.waiting;
    this.waiting?.input.end();
    this.waiting = undefined;
    return undefined;
  }

  private start(): Waiting {
    const { context, background } = this;
    const input = new PassThrough();
    const script = [interpreterOf(context), '-B', packageFile('shell/pip-standby.py')];
    const startTime = `${Date.now() / 1000}`;
    const outcome = background.attempt([...script, startTime, this.bytecodeDir], {
      cwd: '/',
      show: 'progress',
      variables: variablesFor(context),
      inputStream: input,
    });
    // Only the caller of `run` hears of a failure. A process that ends while it waits is forgotten.
    const forget = (): void => {
      if (this.waiting?.input === input) this.waiting = undefined;
    };
    const ended = outcome.then(forget, forget);
    void background.start(() => ended);
    return { input, conditions: this.conditions(), outcome };
  }
}
