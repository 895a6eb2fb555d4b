// Reads and writes `tue.lock`.
import path from 'node:path';
import { TueError } from '../../base/error.js';
import { mapValues } from '../../base/records.js';
import type { Environment } from '../../environment/environment.js';
import { withCleanPlaces } from '../../environment/records/snapshot.js';
import { readStored, writeStored, type Format } from '../../environment/records/stored.js';
import { readText } from '../../host/files.js';
import { resolveUserPath } from '../../host/paths.js';
import { lockFile, lockFormat1, LOCK_VERSION } from '../../schema/lock.js';
import type { LockFile, LockFormat1 } from '../../schema/lock.js';
import { lockFileOf } from './platforms.js';

function fromFormat1(old: LockFormat1): LockFile {
  const packages = mapValues(old.packages, (versions) =>
    mapValues(versions, (version) => ({ version })),
  );
  return lockFileOf({ ...old, packages, coverage: 'named' });
}

const FORMAT: Format<LockFile> = {
  what: 'the lock',
  version: LOCK_VERSION,
  schema: lockFile,
  migrations: { 1: lockFormat1.transform(fromFormat1) },
  hint: "'tue-get lock' writes a new one.",
};

export function lockPath({ dir, projectDir = dir }: Environment, given?: string): string {
  return given === undefined ? path.join(projectDir, 'tue.lock') : resolveUserPath(given);
}

/** `hint` says what to do about a damaged file. */
export function readLockFile(file: string, hint = FORMAT.hint): LockFile {
  const found = readStored(file, { ...FORMAT, hint });
  if (found) return withCleanPlaces(found);
  throw new TueError('file', `there is no lock ${file}`, { hint: "'tue-get lock' writes one." });
}

/** Throws if the file has content, and is not a lock. */
export function refuseOtherFile(file: string): void {
  const text = readText(file);
  if (!text?.trim() || text.includes('"requested"')) return;
  throw new TueError('file', `${file} exists and is not a lock`, { hint: 'Choose another file.' });
}

export function writeLockFile(file: string, content: LockFile): void {
  refuseOtherFile(file);
  writeStored(file, content);
}
