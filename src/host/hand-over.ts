import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { constants } from 'node:os';
import { isatty } from 'node:tty';
import type { Variables } from './process.js';

/**
 * Runs a program in our place, as far as Node allows: it has our input and outputs, gets our signals, and takes as long
 * as it likes to end. Returns its status as a shell would give it.
 */
export async function handOver(
  [program = '', ...args]: readonly string[],
  env: Variables,
  cwd?: string,
): Promise<number> {
  const child = spawn(program, args, { env, cwd, stdio: 'inherit' });
  for (const signal of ['SIGTERM', 'SIGHUP', 'SIGINT', 'SIGQUIT', 'SIGUSR2'] as const) {
    // A terminal sends these to the program itself, and a second Ctrl-C means "at once" to many.
    const isSentAlready = isatty(0) && (signal === 'SIGINT' || signal === 'SIGQUIT');
    process.on(signal, () => isSentAlready || child.kill(signal));
  }
  await once(child, 'exit');
  return child.exitCode ?? 128 + constants.signals[child.signalCode ?? 'SIGKILL'];
}
