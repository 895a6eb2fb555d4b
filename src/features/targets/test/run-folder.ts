// The folder that holds the roots of one run. The run holds the kernel's lock on it, so a free folder is a dead run's.
import { randomUUID } from 'node:crypto';
import path from 'node:path';
import { failureOrRethrow } from '../../../base/error.js';
import { timestamp } from '../../../base/text.js';
import { partialOf } from '../../../environment/isolation/make-root.js';
import { makePrivateDirectory, renameFile } from '../../../host/file-operations.js';
import { listDirectory, lstat, removeEmptyUpTo } from '../../../host/files.js';
import { withLock } from '../../../host/lock.js';
import { cacheDir } from '../../../host/paths.js';
import { Host } from '../../../host/process.js';
import { killProgramsIn } from '../../../host/root/processes.js';
import { removeRoot } from '../../../host/root/remove.js';

export function rootsDir(): string {
  return path.join(cacheDir(), 'target-tests/roots');
}

export function runName(): string {
  return `${timestamp()}-${process.pid}`;
}

export function rootIn(trialDir: string): string {
  return path.join(trialDir, 'rootfs');
}

/** It also works after Ctrl-C. A failure to clean up changes no result. */
export async function deleteTrial(dir: string, host: Host): Promise<void> {
  try {
    killProgramsIn(rootIn(dir));
    await removeRoot(partialOf(rootIn(dir)), host, 'ignore');
    await removeRoot(dir, host, 'ignore');
  } catch (error) {
    host.reporter.warn(`${dir} is left for the next run: ${failureOrRethrow(error).message}`);
  }
}

async function deleteRun(dir: string, host: Host): Promise<void> {
  for (const name of listDirectory(dir)) await deleteTrial(path.join(dir, name), host);
  removeEmptyUpTo(dir, rootsDir());
}

async function deleteDeadRuns(host: Host): Promise<void> {
  const names = listDirectory(rootsDir()).filter((name) => name.startsWith('run-'));
  for (const dir of names.map((name) => path.join(rootsDir(), name))) {
    if (!lstat(dir)?.isDirectory()) continue;
    // With the slash, flock cannot create a file in the place of a folder that has just gone.
    const { status } = await host.attempt(['flock', '--nonblock', `${dir}/`, 'true']);
    if (status === 0) await deleteRun(dir, host);
  }
}

/** Also deletes what killed runs have left. */
export async function withRunFolder<Result>(
  host: Host,
  work: (dir: string) => Promise<Result>,
): Promise<Result> {
  await deleteDeadRuns(host);
  // The folder gets the name that other runs look for only once it is locked.
  const name = `${runName()}-${randomUUID().slice(0, 8)}`;
  const unlocked = path.join(rootsDir(), `new-${name}`);
  const dir = path.join(rootsDir(), `run-${name}`);
  makePrivateDirectory(unlocked);
  try {
    return await withLock(new Host(host.reporter), unlocked, 'the roots of this test', () => {
      renameFile(unlocked, dir);
      return work(dir).finally(() => deleteRun(dir, host));
    });
  } finally {
    removeEmptyUpTo(unlocked, rootsDir());
  }
}
