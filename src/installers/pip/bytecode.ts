import path from 'node:path';
import { Queue } from '../../base/queue.js';
import { packageFile } from '../../host/paths.js';
import type { Background } from '../background.js';
import type { RunContext } from '../run-context.js';
import { interpreterOf } from './command.js';

/** Compiles the modules of downloaded wheels before their batch. See shell/wheel_bytecode.py. */
export class Bytecode {
  /** It exists once a compilation has begun. */
  readonly dir: string;
  private readonly queue = new Queue();
  private compiling = new AbortController();

  constructor(
    private readonly context: RunContext,
    private readonly background: Background,
  ) {
    this.dir = path.join(background.dir, 'bytecode');
  }

  compile(wheels: readonly string[]): void {
    if (wheels.length === 0) return;
    const { context, background } = this;
    const { signal } = this.compiling;
    const script = [interpreterOf(context), '-B', packageFile('shell/wheel_bytecode.py')];
    const work = async (): Promise<void> => {
      if (signal.aborted || background.hasEnded) return;
      await background.attempt([...script, this.dir, ...wheels], { signal });
    };
    void background.start(() => this.queue.run(work));
  }

  /** Call this when pip starts. It compiles the remaining modules itself. */
  stopCompiling(): void {
    this.compiling.abort();
    this.compiling = new AbortController();
  }
}
