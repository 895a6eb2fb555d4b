import { spawnSync, type StdioOptions } from 'node:child_process';
import fs from 'node:fs';
import { TueError } from '../base/error.js';
import {
  isAccessible,
  isDirectory,
  lstat,
  makeDirectory,
  nearestExisting,
  realPath,
  removeEmptyUpTo,
  stat,
} from './files.js';
import type { Host } from './process.js';

/** The status with which flock is to say that another process has the lock. */
const BUSY = 75;

/** The folders locked by this run, or by the run whose script started this run. */
function heldLocks({ variables }: Host): string[] {
  return variables._TUE_LOCKS?.split('\n') ?? [];
}

/**
 * Returns flock's status. flock ends at once here, so it is started directly.
 * Starting it through `Host.attempt` would take longer than flock itself.
 */
function tryToLock({ reporter, variables }: Host, descriptor: number): number {
  const args = ['--nonblock', '--conflict-exit-code', `${BUSY}`, '3'];
  reporter.debug(`$ flock ${args.join(' ')}`);
  const stdio: StdioOptions = ['ignore', 'ignore', 'ignore', descriptor];
  const { status, error } = spawnSync('flock', args, { env: variables, stdio });
  if (error) throw new TueError('command', "cannot start 'flock'", { output: error.message });
  // A flock that a signal has ended has taken no lock.
  return status ?? BUSY;
}

/** Node has no flock(2). flock(1) locks our descriptor, and the lock stays after flock(1) ends. */
async function acquire(host: Host, descriptor: number, dir: string, what: string): Promise<void> {
  const status = tryToLock(host, descriptor);
  if (status === 0) return;
  if (status !== BUSY) {
    const warning = `${dir} cannot be locked on this file system; do not start two runs at once`;
    host.reporter.warn(warning);
    return;
  }
  if (heldLocks(host).includes(dir)) {
    throw new TueError('environment', `${what} is in use by the run that started this one`, {
      hint: 'In install.bash, call tue-install-target instead of tue-get.',
    });
  }
  await host.reporter.activity(`Waiting for another run on ${what} to finish`, () =>
    host.run(['flock', '3'], { descriptor }),
  );
}

/** Holds the kernel's lock on a folder during the work. The lock ends with us, so it is never stale. */
export async function withLock<Result>(
  host: Host,
  dir: string,
  what: string,
  work: (descriptor: number) => Promise<Result>,
): Promise<Result> {
  const held = heldLocks(host);
  const descriptor = fs.openSync(dir, 'r');
  try {
    await acquire(host, descriptor, dir, what);
    host.variables._TUE_LOCKS = [...held, dir].join('\n');
    return await work(descriptor);
  } finally {
    host.variables._TUE_LOCKS = held.join('\n') || undefined;
    fs.closeSync(descriptor);
  }
}

/**
 * Takes turns with other runs in a folder of clones.
 * A run that a script starts works within the turn of the script's run.
 */
export function withClonesLock<Result>(
  host: Host,
  dir: string,
  work: () => Promise<Result>,
): Promise<Result> {
  const existing = nearestExisting(dir);
  const isNew = !lstat(dir) && isAccessible(existing, fs.constants.W_OK);
  if (isNew) makeDirectory(dir);
  const real = realPath(dir);
  const isHeld = heldLocks(host).some((held) => realPath(held) === real);
  if (real === undefined || !isDirectory(real) || isHeld) return work();
  return withLock(host, real, `the clones in ${dir}`, async (descriptor) => {
    // The run before this one may have removed the empty folder while this run waited for it.
    if (stat(real)?.ino !== fs.fstatSync(descriptor).ino) {
      host.variables._TUE_LOCKS = heldLocks(host).slice(0, -1).join('\n');
      return withClonesLock(host, dir, work);
    }
    try {
      return await work();
    } finally {
      // A run that cloned nothing leaves no folder behind.
      if (isNew) removeEmptyUpTo(dir, existing);
    }
  });
}
