import { resolveUserPath } from '../../host/paths.js';
import type { LockFile } from '../../schema/lock.js';
import { readLockFile } from '../lock/index.js';
import { isPack } from './is-pack.js';

/** Reads a lock file, or the lock inside a pack. */
export async function readLockOrPack(given: string): Promise<LockFile> {
  const file = resolveUserPath(given);
  if (!isPack(file)) return readLockFile(file);
  const { readPackHead } = await import('./container.js');
  return (await readPackHead(file)).lock;
}
