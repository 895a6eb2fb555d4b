import { createHash } from 'node:crypto';
import path from 'node:path';
import { failureOrRethrow } from '../../base/error.js';
import { makePrivateDirectory } from '../../host/file-operations.js';
import {
  copy,
  exists,
  listDirectory,
  lstat,
  makeDirectory,
  moveDirectory,
  remove,
  writeAtomically,
} from '../../host/files.js';
import { cacheDir } from '../../host/paths.js';
import type { Host } from '../../host/process.js';
import { withScratch } from '../../host/scratch.js';
import { ORIGIN, REMOTE_TAGS, type CloneState } from './clone-state.js';
import { cloneLocation, isLocalPath } from '../url.js';
import { FETCH, Git } from './git.js';

const ABANDONED_AFTER_MS = 60 * 60 * 1000;
const MOST_REFSPECS = 500;
const LARGE_FILES = 'lfs';

/** The cache is a local repository, which may be read when no remote may. */
export const FROM_DISK = { GIT_ALLOW_PROTOCOL: 'file' };

/** Each remote has one bare repository, the same for SSH and HTTPS. It holds no credentials. */
function entryOf({ variables }: Host, url: string): string | undefined {
  if (isLocalPath(url) || variables.TUE_GIT_CACHE === 'false') return undefined;
  const location = cloneLocation(url);
  const port = /^[^/]+\/\/[^/]*:(\d+)\//.exec(url)?.[1];
  const hash = createHash('sha256').update(`${location}\0${port}`).digest('hex').slice(0, 16);
  return path.join(objectCacheDir(), `${path.basename(location).slice(0, 80)}-${hash}.git`);
}

/**
 * The folder for the LFS files of a remote. It lies outside the bare repository, because git-lfs
 * links the files of a `--reference` into a clone without checking their content.
 */
export function largeFilesEntryOf(host: Host, url: string): string | undefined {
  const entry = entryOf(host, url);
  return entry && path.join(objectCacheDir(), LARGE_FILES, path.basename(entry, '.git'));
}

/** The cache only saves time, so no trouble with it is a failure. */
export async function ifPossible<Result>(
  host: Host,
  work: () => Result | Promise<Result>,
): Promise<Result | undefined> {
  try {
    return await work();
  } catch (error) {
    host.reporter.debug(`the git cache is passed over: ${failureOrRethrow(error).message}`);
    return undefined;
  }
}

export function cachedRepository(host: Host, url: string): Promise<string | undefined> {
  const entry = entryOf(host, url);
  return ifPossible(host, () => (entry && exists(path.join(entry, 'HEAD')) ? entry : undefined));
}

/** A branch or tag of the remote, as a clone has it. */
interface RemoteRef {
  /** Its name in the clone. */
  ref: string;
  /** Its name at the remote. */
  name: string;
  id: string;
}

function refsOfRemote({ refs }: CloneState): RemoteRef[] {
  const found: RemoteRef[] = [];
  for (const [ref, id] of refs) {
    const name = ref.replace(ORIGIN, 'refs/heads/').replace(REMOTE_TAGS, 'refs/tags/');
    const isLocalBranch = ref.startsWith('refs/heads/');
    const isBranchOrTag = /^refs\/(heads\/(?!HEAD$)|tags\/)[^^]+$/.test(name);
    if (isBranchOrTag && !isLocalBranch) found.push({ ref, name, id });
  }
  return found;
}

/** Only a clone with all its objects, in the usual format, can fill the cache. */
function isComplete({ commonDir, config }: CloneState): boolean {
  const isUnusual = config.has('remote.origin.promisor') || config.has('extensions.objectformat');
  return !isUnusual && !exists(path.join(commonDir, 'shallow'));
}

/** Deletes the scratch folders that killed runs have left in the cache. */
function sweep(dir: string): void {
  const isScratch = (name: string): boolean => !name.endsWith('.git') && name !== LARGE_FILES;
  for (const name of listDirectory(dir).filter(isScratch)) {
    const file = path.join(dir, name);
    const stats = lstat(file);
    if (stats && Date.now() - stats.mtimeMs > ABANDONED_AFTER_MS) remove(file);
  }
}

/**
 * Copies a new clone, which holds nothing of the user's yet. The entry appears whole or not at all.
 * Files are copied and not linked, so that damage to the cache cannot reach a clone.
 */
export async function cacheClone(git: Git, state: CloneState, url: string): Promise<void> {
  const entry = entryOf(git.host, url);
  // A submodule's head is detached.
  const branch = state.branch ?? state.defaultBranch;
  if (!entry || git.host.offline || !state.head || !branch || !isComplete(state)) return;
  const refs = refsOfRemote(state).map(({ id, name }) => `${id} ${name}\n`);
  const build = (scratch: string): Promise<void> => {
    const fresh = path.join(scratch, 'new');
    copy(path.join(state.commonDir, 'objects'), path.join(fresh, 'objects'));
    makeDirectory(path.join(fresh, 'refs'));
    writeAtomically(path.join(fresh, 'packed-refs'), refs.join(''));
    writeAtomically(path.join(fresh, 'config'), '[core]\n\tbare = true\n');
    writeAtomically(path.join(fresh, 'HEAD'), `ref: refs/heads/${branch}\n`);
    if (exists(entry)) moveDirectory(entry, path.join(scratch, 'old'));
    moveDirectory(fresh, entry);
    return Promise.resolve();
  };
  await ifPossible(git.host, () => {
    // Repositories may be private.
    makePrivateDirectory(path.dirname(entry));
    sweep(path.dirname(entry));
    return withScratch(build, path.dirname(entry));
  });
}

/**
 * Passes on what a fetch has brought.
 * git writes objects before refs, so neither another run nor a kill can damage the entry.
 */
export async function cacheFetch(
  git: Git,
  before: CloneState,
  after: CloneState,
  url: string,
): Promise<void> {
  const refspecsByName = new Map<string, string>();
  for (const { ref, name, id } of refsOfRemote(after)) {
    const sameTag = name.startsWith('refs/tags/') ? before.refs.get(name) : undefined;
    const formerId = before.refs.get(ref) ?? sameTag;
    if (id !== formerId) refspecsByName.set(name, `+${ref}:${name}`);
  }
  if (refspecsByName.size === 0 || !isComplete(after)) return;
  const entry = await cachedRepository(git.host, url);
  if (!entry) return;
  const refspecs = [...refspecsByName.values()].slice(0, MOST_REFSPECS);
  const fetch = [...FETCH, '--no-tags', '--', git.dir, ...refspecs];
  await new Git(git.host, '/').attempt(['--bare', `--git-dir=${entry}`, ...fetch], {
    variables: FROM_DISK,
  });
}

export function objectCacheDir(): string {
  return path.join(cacheDir(), 'git-v1');
}
