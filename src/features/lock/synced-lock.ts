// An environment keeps the lock that it last followed. A new lock takes its date, checksums and choices from there,
// so two machines that have followed one lock also write the same lock.
import path from 'node:path';
import type { Environment } from '../../environment/environment.js';
import { unlessFailing } from '../../host/memo.js';
import type { Lock, LockFile } from '../../schema/lock.js';
import { readLockFile, writeLockFile } from './lock-file.js';
import { lockFileOf } from './platforms.js';

function fileOf({ metaDir }: Environment): string {
  return path.join(metaDir, 'synced.lock');
}

export function noteSynced(environment: Environment, lock: Lock): void {
  unlessFailing(() => writeLockFile(fileOf(environment), lockFileOf(lock)));
}

export function syncedLock(environment: Environment): LockFile | undefined {
  return unlessFailing(() => readLockFile(fileOf(environment)));
}
