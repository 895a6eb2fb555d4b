import { constants } from 'node:os';
import { isatty } from 'node:tty';
import type { Options } from 'execa';
import { launcherIn } from './launcher.js';
import type { Variables } from './variables.js';

const FORWARDED: readonly NodeJS.Signals[] = ['SIGTERM', 'SIGHUP', 'SIGINT', 'SIGQUIT', 'SIGUSR2'];
/** A terminal sends these to the program too. Many programs take a second Ctrl-C for "stop at once". */
const FROM_KEYBOARD: readonly NodeJS.Signals[] = ['SIGINT', 'SIGQUIT'];

/**
 * Runs a program in our place, as far as Node allows. The program has our input and outputs, gets
 * our signals, and takes as long as it likes to end. Returns its status as a shell would give it.
 */
export async function handOver(
  [program = '', ...args]: readonly string[],
  env: Variables,
  cwd?: string,
): Promise<number> {
  const launch = await launcherIn(cwd);
  const options: Options = { env, stdio: 'inherit', forceKillAfterDelay: false };
  const subprocess = launch(program, args, options);
  for (const signal of FORWARDED) {
    const isSentAlready = isatty(0) && FROM_KEYBOARD.includes(signal);
    process.on(signal, () => {
      if (!isSentAlready) subprocess.kill(signal);
    });
  }
  const { exitCode, signal, cause } = await subprocess;
  if (subprocess.pid === undefined) throw cause;
  return exitCode ?? 128 + constants.signals[signal ?? 'SIGKILL'];
}
