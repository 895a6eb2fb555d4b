import fs from 'node:fs';
import { TueError } from '../base/error.js';
import {
  isAccessible,
  isDirectory,
  lstat,
  makeDirectory,
  nearestExisting,
  realPath,
} from './files.js';
import type { Host } from './process.js';

const BUSY = 75;

/** The folders that this run has locked, or a run whose script started it. */
function heldLocks({ variables }: Host): string[] {
  return variables._TUE_LOCKS?.split('\n') ?? [];
}

/**
 * Holds the kernel's lock on a folder during a piece of work. It dies with this process, so no lock is ever stale.
 * Node has no flock(2); flock(1) takes the lock on our descriptor, where it stays after that program ends.
 */
export async function withLock<Result>(
  host: Host,
  dir: string,
  what: string,
  work: () => Promise<Result>,
): Promise<Result> {
  const held = heldLocks(host);
  const descriptor = fs.openSync(dir, 'r');
  try {
    const { status } = await host.attempt(
      ['flock', '--nonblock', '--conflict-exit-code', `${BUSY}`, '3'],
      {
        descriptor,
      },
    );
    if (status === BUSY) {
      if (held.includes(dir)) {
        throw new TueError('environment', `${what} is in use by the run that started this one`, {
          hint: 'In install.bash, call tue-install-target instead of tue-get.',
        });
      }
      await host.reporter.activity(`Waiting for another run on ${what} to finish`, () =>
        host.run(['flock', '3'], { descriptor }),
      );
    } else if (status !== 0) {
      host.reporter.warn(
        `${dir} cannot be locked on this file system; do not start two runs at once`,
      );
    }
    host.variables._TUE_LOCKS = [...held, dir].join('\n');
    return await work();
  } finally {
    host.variables._TUE_LOCKS = held.join('\n') || undefined;
    fs.closeSync(descriptor);
  }
}

/** Takes turns with other runs in a folder of clones. A run that a script starts works within its parent's turn. */
export function withClonesLock<Result>(
  host: Host,
  dir: string,
  work: () => Promise<Result>,
): Promise<Result> {
  const canBeMade = !lstat(dir) && isAccessible(nearestExisting(dir), fs.constants.W_OK);
  if (canBeMade) makeDirectory(dir);
  const real = realPath(dir);
  const isHeld = heldLocks(host).some((held) => realPath(held) === real);
  if (real === undefined || !isDirectory(real) || isHeld) return work();
  return withLock(host, real, `the clones in ${dir}`, work);
}
