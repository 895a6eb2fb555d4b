// The LFS files in the git cache. They are copied and never linked, and every copy is checked against its id.
import path from 'node:path';
import { capturesOf } from '../../base/captures.js';
import { checksumOf } from '../../host/checksum.js';
import { copyFile, makePrivateDirectory, renameFile } from '../../host/file-operations.js';
import { exists, isDirectory, isFile, makeDirectory, remove } from '../../host/files.js';
import type { Host } from '../../host/process.js';
import { withScratch } from '../../host/scratch.js';
import { gitDirOf, originUrl, readClone, type CloneState } from './clone-state.js';
import type { Git } from './git.js';
import { largeFilePath, largeFileStore } from './lfs.js';
import { ifPossible, largeFilesEntryOf, objectCacheDir } from './object-cache.js';

/** The folder with the cached LFS files of a remote, if there is one and git-lfs can use it. */
export function cachedLargeFiles(host: Host, url: string): Promise<string | undefined> {
  const entry = largeFilesEntryOf(host, url);
  return ifPossible(host, () =>
    entry && isDirectory(entry) && host.which('git-lfs') ? entry : undefined,
  );
}

/** Undefined for a partial clone: to list its LFS files, git would fetch every file that it lacks. */
function cacheableUrl(state: CloneState): string | undefined {
  return state.config.has('remote.origin.promisor') ? undefined : originUrl(state);
}

async function largeFileIds(git: Git, commit: string): Promise<string[]> {
  const listing = await git.text(['lfs', 'ls-files', '--long', commit]);
  return capturesOf(/^([0-9a-f]{64}) [-*] /gm, listing);
}

/** The copy appears whole or not at all. Returns false, and copies nothing, if the file is damaged. */
function copyIfSound(id: string, from: string, to: string, scratch: string): boolean {
  const unchecked = path.join(scratch, id);
  copyFile(from, unchecked);
  if (checksumOf(unchecked) !== id) return false;
  makeDirectory(path.dirname(to));
  renameFile(unchecked, to);
  return true;
}

interface Transfer {
  /** Folders of LFS objects. */
  from: string;
  to: string;
  /** A folder for unfinished copies, on the file system of `to`. */
  scratchParent: string;
  onDamaged?: (file: string) => void;
}

/** Copies those of the objects that `from` has and `to` lacks. */
function transfer(host: Host, ids: string[], folders: Transfer): Promise<void> {
  return withScratch(async (scratch) => {
    for (const id of ids) {
      const from = path.join(folders.from, largeFilePath(id));
      const to = path.join(folders.to, largeFilePath(id));
      await ifPossible(host, () => {
        if (!isFile(from) || exists(to)) return;
        if (!copyIfSound(id, from, to, scratch)) folders.onDamaged?.(from);
      });
    }
  }, folders.scratchParent);
}

/** Gives a clone the cached LFS files of a commit, so that the checkout need not download them. */
export async function takeLargeFiles(git: Git, commit: string): Promise<void> {
  await ifPossible(git.host, async () => {
    const url = cacheableUrl(await readClone(git));
    const entry = url && (await cachedLargeFiles(git.host, url));
    if (!entry) return;
    const store = await largeFileStore(git);
    await transfer(git.host, await largeFileIds(git, commit), {
      from: entry,
      to: store,
      scratchParent: path.join(path.dirname(store), 'tmp'),
      // That makes room for the copy that the clone will download.
      onDamaged: remove,
    });
  });
}

/** Passes on the LFS files of the commit that a clone has just checked out. */
export async function cacheLargeFiles(git: Git): Promise<void> {
  const { host } = git;
  await ifPossible(host, async () => {
    const store = path.join(gitDirOf(git.dir), 'lfs/objects');
    if (!isDirectory(store)) return;
    const url = cacheableUrl(await readClone(git));
    const entry = url && largeFilesEntryOf(host, url);
    if (!entry) return;
    const ids = await largeFileIds(git, 'HEAD');
    makePrivateDirectory(objectCacheDir());
    await transfer(host, ids, { from: store, to: entry, scratchParent: objectCacheDir() });
  });
}
