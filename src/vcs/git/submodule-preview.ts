import path from 'node:path';
import { isFile, makeDirectory, remove } from '../../host/files.js';
import { isInside } from '../../host/paths.js';
import { gitDirOf, isClone } from './clone-state.js';
import type { Outcome } from '../../host/process.js';
import { Git } from './git.js';
import { parseGitmodules, unfetchedSubmodules, type Submodule } from './gitmodules.js';
import type { Move } from './move.js';
import { neededSubmoduleError } from './news.js';
import { cachedRepository } from './object-cache.js';
import { fetchVersion } from './fetch.js';
import { submoduleUrl } from './submodule.js';
import { bringSubmodules } from './submodules.js';
import { overNetwork } from '../shared/transport.js';

/**
 * Clones a submodule to a private folder, as it will be once the outer clone is at `outerCommit`.
 * Returns whether that worked.
 */
async function previewSubmodule(
  git: Git,
  outerCommit: string,
  submodule: Submodule,
  to: string,
): Promise<boolean> {
  const { host } = git;
  const { stdout } = await git.attempt(['cat-file', 'blob', `${outerCommit}:.gitmodules`]);
  const declared = parseGitmodules(stdout).find((one) => one.path === submodule.path);
  if (!declared || declared.isOptional) return false;
  const url = await submoduleUrl(git, declared);
  const present = path.join(git.dir, submodule.path);
  const borrowed = isFile(path.join(present, '.git'))
    ? ['--reference-if-able', gitDirOf(present)]
    : [];
  makeDirectory(path.dirname(to));
  // The URL is upstream's text, so git must limit its protocols as for any submodule.
  const options = { variables: { GIT_PROTOCOL_FROM_USER: '0' } };
  const attemptClone = (flags: string[]): Promise<Outcome> =>
    overNetwork(host, url, options, (runOptions) => {
      remove(to);
      const args = ['clone', '--quiet', '--no-checkout', ...flags, '--', url, to];
      return new Git(host, path.dirname(to)).attempt(args, runOptions);
    });
  const cached = await cachedRepository(host, url);
  const fromCache = cached ? ['--reference-if-able', cached, '--dissociate'] : [];
  let cloned = await attemptClone([...borrowed, ...fromCache]);
  // The cache may be damaged.
  if (cloned.status !== 0 && cached) cloned = await attemptClone(borrowed);
  if (cloned.status !== 0) return false;
  const inner = new Git(host, to);
  if (!(await inner.commitOf(submodule.commit))) {
    await fetchVersion(inner, url, submodule.commit, options);
  }
  const checkout = ['checkout', '--quiet', '--force', '--detach', submodule.commit, '--'];
  const { status } = await inner.attempt(checkout, { variables: { GIT_LFS_SKIP_SMUDGE: '1' } });
  if (status !== 0) return false;
  await bringSubmodules(inner);
  return true;
}

/** The files that the submodules of one clone will have after a move. Each is fetched once. */
export class SubmodulePreviews {
  /** By path and commit; undefined for a submodule that cannot be read. */
  private readonly folders = new Map<string, string | undefined>();

  constructor(
    /** The clone's place, for messages. */
    private readonly place: string,
    private readonly scratch: string,
  ) {}

  /** A submodule that cannot be read keeps the files that it has, if any. */
  async filesOf(git: Git, outerCommit: string, submodule: Submodule): Promise<string | undefined> {
    const key = `${submodule.path}\0${submodule.commit}`;
    if (!this.folders.has(key)) {
      const dir = path.join(this.scratch, `${this.folders.size}`);
      const isThere = await previewSubmodule(git, outerCommit, submodule, dir);
      this.folders.set(key, isThere ? dir : undefined);
    }
    const present = path.join(git.dir, submodule.path);
    return this.folders.get(key) ?? (isClone(present) ? present : undefined);
  }

  /**
   * Where to read a folder, if it lies in a submodule that the move changes.
   * For a submodule without files this throws a network error, which makes the checkout try again.
   */
  async folderAt(git: Git, move: Move, folder: string): Promise<string | undefined> {
    const holdsFolder = (submodule: { path: string }): boolean => isInside(folder, submodule.path);
    const arriving = move.arriving?.find(holdsFolder);
    if (arriving && move.to) {
      const files = await this.filesOf(git, move.to.commit, arriving);
      if (files === undefined) throw neededSubmoduleError('network', this.place, arriving);
      return path.join(files, path.relative(arriving.path, folder));
    }
    // The top of a clone lies in no submodule.
    const unfetched = folder === '.' ? undefined : unfetchedSubmodules(git.dir).find(holdsFolder);
    if (unfetched && !move.changed.has(unfetched.path)) {
      throw neededSubmoduleError('network', this.place, unfetched);
    }
    return undefined;
  }
}
