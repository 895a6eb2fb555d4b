// Makes the repository of a new submodule from the git cache.
import path from 'node:path';
import { exists, remove } from '../../host/files.js';
import type { Outcome, RunOptions } from '../../host/process.js';
import { faultOf } from '../shared/transport.js';
import { readClone } from './clone-state.js';
import { contact } from './fetch.js';
import type { Git } from './git.js';
import type { Declaration, Submodule } from './gitmodules.js';
import { cachedLargeFiles, takeLargeFiles } from './lfs-cache.js';
import { cachedRepository } from './object-cache.js';

/** Where git keeps the repository of a submodule. */
export async function moduleDirOf(outer: Git, { name }: Declaration): Promise<string> {
  return path.join((await readClone(outer)).gitDir, 'modules', name);
}

/**
 * Leaves the submodule as a deinitialised one: a repository with its LFS files, and an empty folder.
 * After a failure there is no repository.
 */
async function attemptPreparation(
  outer: Git,
  submodule: Declaration & Submodule,
  url: string,
  flags: readonly string[],
  access: RunOptions,
): Promise<Outcome> {
  // git runs this command in place of the checkout, which has to wait for the LFS files.
  const noCheckout = ['-c', `submodule.${submodule.name}.update=!true`];
  const update = ['submodule', '--quiet', 'update', '--init', ...flags, '--', submodule.path];
  const moduleDir = await moduleDirOf(outer, submodule);
  const inner = outer.inside(submodule.path);
  let isCloned = false;
  try {
    const outcome = await contact(outer, url, [...noCheckout, ...update], access);
    isCloned = outcome.status === 0;
    if (isCloned) await takeLargeFiles(inner, submodule.commit);
    return outcome;
  } finally {
    remove(path.join(inner.dir, '.git'));
    if (!isCloned) remove(moduleDir);
  }
}

/**
 * Makes the repository for `git submodule update` to check out, if the cache has any of it.
 * Returns an outcome only if the remote is at fault, so that another try is in vain.
 */
export async function prepareFromCache(
  outer: Git,
  submodule: Declaration & Submodule,
  url: string,
  access: RunOptions,
): Promise<Outcome | undefined> {
  const { host } = outer;
  // An `=` would end the key of a setting.
  if (host.offline || submodule.name.includes('=')) return undefined;
  if (exists(await moduleDirOf(outer, submodule))) return undefined;

  const cached = await cachedRepository(host, url);
  if (cached) {
    const flags = ['--reference', cached, '--dissociate'];
    const outcome = await attemptPreparation(outer, submodule, url, flags, access);
    if (outcome.status === 0) return undefined;
    if (!outcome.stderr.includes(cached) && faultOf(outcome) !== undefined) return outcome;
  }
  // The cached history is absent or damaged, but the LFS files may still be of use.
  if (!(await cachedLargeFiles(host, url))) return undefined;
  const outcome = await attemptPreparation(outer, submodule, url, [], access);
  return outcome.status !== 0 && faultOf(outcome) !== undefined ? outcome : undefined;
}
