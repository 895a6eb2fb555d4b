import path from 'node:path';
import { TueError } from '../../base/error.js';
import { withoutSecrets } from '../../base/secrets.js';
import { carried } from '../../host/carried.js';
import { checksumOf } from '../../host/checksum.js';
import { download } from '../../host/download.js';
import { copyFile, renameFile } from '../../host/file-operations.js';
import { isFile, lstat, makeDirectory, remove, removeEmptyUpTo } from '../../host/files.js';
import type { Host } from '../../host/process.js';
import { withScratch } from '../../host/scratch.js';
import { obstaclesTo, type TreeChange } from '../shared/obstacles.js';
import { createInOneStep } from '../shared/placement.js';
import { isReachable } from '../shared/transport.js';
import { differing, treeOf, type Tree } from '../shared/tree.js';
import { isLocalPath } from '../url.js';
import {
  ARCHIVE_DIR,
  isChecksum,
  keptArchiveFile,
  type Archive,
  type ArchiveType,
} from './archive.js';
import { readRecord, writeRecord } from './record.js';
import { unpack } from './unpack.js';

/** The archive that a checkout should be unpacked from. */
export interface ArchiveChoice {
  type: ArchiveType;
  url: string;
  /** The folder to take from the archive, or else the archive's checksum. */
  version?: string;
  sha256?: string;
}

/**
 * Copies or downloads the archive to a file, and returns its checksum.
 * An archive that the checkout at `dir` has kept, or that a pack has, is not downloaded again.
 */
async function obtain(
  host: Host,
  { url, version, sha256 }: ArchiveChoice,
  dir: string,
  file: string,
): Promise<string> {
  if (sha256 !== undefined && !isChecksum(sha256.toLowerCase())) {
    throw new TueError('source', `the sha256 of ${url} is not 64 hexadecimal digits`);
  }
  const expected = [sha256?.toLowerCase(), version].filter(isChecksum);
  const kept = expected
    .map((sum) => carried(host, 'archives', sum) ?? keptArchiveFile(dir, sum))
    .find(isFile);
  if (kept !== undefined) copyFile(kept, file);
  else if (!isLocalPath(url)) await download(host, url, { file });
  else if (isFile(url)) copyFile(url, file);
  else throw new TueError('network', `there is no archive ${url}`);

  const found = checksumOf(file);
  const unmet = expected.find((sum) => sum !== found);
  if (unmet === undefined) return found;
  throw new TueError('source', `${url} has the sha256 ${found}, not ${unmet}`, {
    hint: 'The archive was replaced or damaged. Change the checksum only if you trust the new one.',
  });
}

async function unpackTree(host: Host, archive: Archive, to: string): Promise<Tree> {
  await unpack(host, archive, to);
  if (!lstat(path.join(to, ARCHIVE_DIR))) return treeOf(to);
  throw new TueError('source', `${archive.url} is refused: it has a ${ARCHIVE_DIR} of its own`);
}

/**
 * Moves the changed files from `unpacked` into the checkout, one by one.
 * After an interruption the record is still the old one, so the next update finishes the work.
 */
function replaceFiles(dir: string, { from, to, now }: TreeChange, unpacked: string): void {
  const changed = differing(from, to);
  const deleted = changed.filter((name) => !to.has(name) && now.has(name));
  const written = changed.filter((name) => to.has(name));
  for (const name of deleted) {
    const file = path.join(dir, name);
    remove(file);
    removeEmptyUpTo(path.dirname(file), dir);
  }
  for (const name of written) {
    const file = path.join(dir, name);
    if (lstat(file)?.isDirectory()) remove(file);
    makeDirectory(path.dirname(file));
    renameFile(path.join(unpacked, name), file);
  }
}

export function createFromArchive(host: Host, dir: string, choice: ArchiveChoice): Promise<void> {
  const { type, url, version } = choice;
  return createInOneStep(dir, type, async (fresh) => {
    const file = `${fresh}.archive`;
    const sha256 = await obtain(host, choice, fresh, file);
    const folder = isChecksum(version) ? undefined : version;
    const archive = { type, url, folder, file, sha256 };
    writeRecord(fresh, archive, await unpackTree(host, archive, fresh));
  });
}

/** Returns the obstacles. */
export async function updateFromArchive(
  host: Host,
  dir: string,
  choice: ArchiveChoice,
): Promise<string[]> {
  const { type, url, version } = choice;
  const before = readRecord(type, dir);
  const folder = isChecksum(version) ? before.folder : version;
  const hasSameOrigin = folder === before.folder && withoutSecrets(url) === before.url;
  const isPinned = choice.sha256 !== undefined || isChecksum(version);
  if (hasSameOrigin && !isPinned && !isReachable(host, url)) return [];

  const updateIn = async (scratch: string): Promise<string[]> => {
    const file = path.join(scratch, 'archive');
    const sha256 = await obtain(host, choice, dir, file);
    if (hasSameOrigin && sha256 === before.history[0].sha256) return [];
    const archive = { type, url, folder, file, sha256 };
    const unpacked = path.join(scratch, 'files');
    const to = await unpackTree(host, archive, unpacked);
    const change = { from: new Map(before.files), to, now: treeOf(dir, ARCHIVE_DIR) };
    const obstacles = obstaclesTo(change);
    if (obstacles.length > 0) return obstacles;
    replaceFiles(dir, change, unpacked);
    writeRecord(dir, archive, to, before);
    return [];
  };
  // The scratch folder lies in the checkout, so that the files get to their places by renames.
  return withScratch(updateIn, path.join(dir, ARCHIVE_DIR));
}
