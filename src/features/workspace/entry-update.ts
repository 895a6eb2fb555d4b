// Brings one folder to its entry in the workspace file.
import path from 'node:path';
import { TueError, type Origin } from '../../base/error.js';
import { withoutSecrets } from '../../base/secrets.js';
import { keepsakeName } from '../../host/files.js';
import type { Host } from '../../host/process.js';
import type { Entry } from '../../schema/workspace-file.js';
import { Git } from '../../vcs/git/git.js';
import type { Remote } from '../../vcs/git/remotes.js';
import { sourceAt, sourceFor, usable } from '../../vcs/source-types.js';
import { isSameRepository } from '../../vcs/url.js';
import { checkBackup, exchange } from './file-backup.js';
import type { WorkspaceFile } from './file-store.js';
import { forkWith, updateFromFork } from './fork.js';
import { urlOf } from './workspace.js';

export type ListedEntry = Entry & { origin?: Origin };

export interface EntryOptions {
  shallow: boolean;
  /** Leave every repository that is there as it is. */
  onlyMissing?: boolean;
  changedUrl?: 'abort' | 'skip' | 'backup';
  backupDir?: string;
}

export interface EntryResult {
  name: string;
  action: 'clone' | 'update' | 'none' | 'skip' | 'backup' | 'fail';
  /** Where the former folder is kept. */
  backup?: string;
  error?: TueError;
}

interface EntryPlan {
  /** The expected result. Only a fetch can show that an update has nothing to do. */
  result: EntryResult;
  /** Absent if there is nothing to change. Returns the real result. */
  apply?: () => Promise<EntryResult>;
}

/** What lies at the place of an entry. */
interface FolderState {
  /** The URL to fetch from. */
  url: string;
  isCheckout: boolean;
  revision?: string;
  /** Describes how the folder holds another repository than the entry names. */
  mismatch?: string;
  /** Set if the entry's URL is that of another remote than `origin`. */
  fork?: Remote;
}

export async function readFolder(
  host: Host,
  list: WorkspaceFile,
  entry: Entry,
  place: string,
): Promise<FolderState> {
  const url = urlOf(entry, list.workspace);
  const source = sourceAt(place);
  if (!source) return { url, isCheckout: false };
  if (source.type !== entry.type) {
    const mismatch = `is a ${source.type} repository, and is listed as ${entry.type}`;
    return { url, isCheckout: true, mismatch };
  }
  const { url: actual, revision } = await usable(source, host).version(host, place);
  const state = { url, isCheckout: true, revision };
  const fork = source.type === 'git' ? await forkWith(new Git(host, place), url) : undefined;
  if (fork) return { ...state, fork };
  if (actual !== undefined) {
    // The workspace file holds no credentials, so the checkout keeps its own.
    if (withoutSecrets(actual) === url) return { ...state, url: actual };
    if (isSameRepository(withoutSecrets(actual), withoutSecrets(url))) return state;
  }
  return { ...state, mismatch: `comes from ${actual ?? 'nowhere'}, and is listed as ${url}` };
}

export function mismatchError({ localName, origin }: ListedEntry, mismatch: string): TueError {
  return new TueError('source', `'${localName}' ${mismatch}`, {
    origin,
    hint: 'Add --changed-url skip to leave it, or --changed-url backup to move it away and fetch the listed one.',
  });
}

/** Only reads. The repositories around the entry must be in place, as they may bring links. */
export async function planEntry(
  host: Host,
  list: WorkspaceFile,
  entry: ListedEntry,
  options: EntryOptions,
): Promise<EntryPlan> {
  const { localName: name, version, sha256 } = entry;
  const place = list.placeOf(entry);
  const { url, isCheckout, revision, mismatch, fork } = await readFolder(host, list, entry, place);
  if (mismatch !== undefined && (options.onlyMissing || options.changedUrl === 'skip')) {
    host.reporter.warn(`'${name}' ${mismatch}; it is left as it is`);
    return { result: { name, action: 'skip' } };
  }
  if (isCheckout && options.onlyMissing) return { result: { name, action: 'none' } };
  const source = usable(sourceFor(entry.type), host);
  const spec = { url, sha256, shallow: options.shallow };

  if (mismatch !== undefined) {
    if (options.changedUrl !== 'backup') throw mismatchError(entry, mismatch);
    // Build tools do not look into a hidden folder, so they do not find the packages twice.
    const backupDir = options.backupDir ?? path.join(list.workspace.root, '.backup');
    const backup = keepsakeName(path.join(backupDir, name));
    checkBackup(name, place, backup);
    const result: EntryResult = { name, action: 'backup', backup };
    return { result, apply: () => exchange(host, list, entry, spec, backup).then(() => result) };
  }
  if (!isCheckout) {
    const result: EntryResult = { name, action: 'clone' };
    return {
      result,
      apply: () => source.create(host, place, spec, { version }).then(() => result),
    };
  }
  const update = async (): Promise<EntryResult> => {
    const obstacles = fork
      ? await updateFromFork(new Git(host, place), fork, version)
      : await source.update(host, place, spec, { version });
    if (obstacles.length > 0) {
      throw new TueError('source', `'${name}' is not up to date: ${obstacles.join('; ')}`);
    }
    const now = await source.version(host, place);
    return { name, action: now.revision === revision ? 'none' : 'update' };
  };
  return { result: { name, action: 'update' }, apply: update };
}
