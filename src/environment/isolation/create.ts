// Creates an isolated environment: this process makes the root, and the same command then does the rest inside it.
import { TueError } from '../../base/error.js';
import { makeDirectory, nearestExisting, remove, removeEmptyUpTo } from '../../host/files.js';
import { withLock } from '../../host/lock.js';
import { Host } from '../../host/process.js';
import type { Reporter } from '../../host/reporter.js';
import { canBeShared } from '../../host/root/shares.js';
import type { Environment } from '../environment.js';
import { installedTargets } from '../records/installed.js';
import type { Release } from './archives.js';
import { checkRoot, deleteRoot, makeRoot } from './make-root.js';
import { hasRoot, isIsolated, rootDirOf, systemOf } from './system.js';

/** Throws where `withNewRoot` is known to fail. Changes nothing. */
export async function checkIsolation(
  environment: Environment,
  release: Release,
  host: Host,
): Promise<void> {
  const { dir, projectDir = dir } = environment;
  const refusal = (message: string): TueError =>
    new TueError('environment', message, { hint: 'Choose another folder.' });
  const present = systemOf(environment);
  if (present && present.os !== release.os) {
    throw refusal(`${dir} holds an isolated environment of ${present.os}`);
  }
  if (!present && installedTargets(environment).length > 0) {
    throw refusal(`${dir} holds an environment that was installed for this machine's own system`);
  }
  if (!canBeShared(projectDir)) {
    throw refusal(`an isolated environment has a ${projectDir} of its own, and cannot lie there`);
  }
  await checkRoot(release, rootDirOf(environment), host);
}

/**
 * Makes the environment's root, and then calls `finish`, which returns an exit status.
 * `finish` must mark the environment as isolated. If it does not, the root is deleted again.
 */
export async function withNewRoot(
  environment: Environment,
  release: Release,
  reporter: Reporter,
  finish: () => Promise<number>,
): Promise<number> {
  const { dir, metaDir, name } = environment;
  const isMade = (): boolean => isIsolated(environment) && hasRoot(environment);
  if (isMade()) return finish();
  const host = new Host(reporter);
  const existing = nearestExisting(metaDir);
  makeDirectory(dir);
  // Not the lock on `.env`, which `finish` takes from inside the root.
  return withLock(host, dir, `the environment '${name}'`, async () => {
    // Another creation may have finished while this one waited.
    if (isMade()) return finish();
    makeDirectory(metaDir);
    try {
      await makeRoot(release, rootDirOf(environment), host);
      return await finish();
    } finally {
      if (!isIsolated(environment)) {
        await deleteRoot(rootDirOf(environment), host, 'ignore');
        if (existing !== metaDir) remove(metaDir);
        removeEmptyUpTo(dir, existing);
      }
    }
  });
}
