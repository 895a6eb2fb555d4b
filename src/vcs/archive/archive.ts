import fs from 'node:fs';
import path from 'node:path';
import { TueError } from '../../base/error.js';
import { withoutSecrets } from '../../base/secrets.js';
import { download } from '../../host/download.js';
import {
  isFile,
  listDirectory,
  lstat,
  makeDirectory,
  readText,
  realPath,
  remove,
  removeEmptyUpTo,
  writeAtomically,
} from '../../host/files.js';
import type { Host } from '../../host/process.js';
import { withScratch } from '../../host/scratch.js';
import { ARCHIVE_VERSION, unpacked, type Unpacked } from '../../schema/archive.js';
import { parseJson } from '../../schema/json.js';
import type { Status, Wanted } from '../client.js';
import { ARCHIVE_DIR } from '../clients.js';
import {
  asObstacles,
  diffWith,
  exportWith,
  inOneStep,
  isReachable,
  noSuchVersion,
  workIn,
  type Extract,
  type Operations,
} from '../common.js';
import { isLocalPath } from '../url.js';
import { checksumOf, differing, obstaclesTo, treeOf, type Tree } from '../tree.js';
import { unpack, type Archive, type ArchiveType } from './unpack.js';

/** The present archive, and a few for a rollback: a URL often serves only the newest. */
const MOST_KEPT = 3;

function isChecksum(version: string | undefined): version is string {
  return /^[0-9a-f]{64}$/.test(version ?? '');
}

function recordOf(type: ArchiveType, dir: string): Unpacked {
  const file = path.join(dir, ARCHIVE_DIR, `${type}.json`);
  const stored = parseJson(readText(file) ?? '', unpacked, file, 'file', {
    hint: `Move ${dir} out of the way, then run the command again.`,
  });
  // An earlier release recognised fewer secrets.
  return { ...stored, url: withoutSecrets(stored.url) };
}

/** Brings the archive to a file, and returns its checksum. */
async function obtain(
  host: Host,
  { url, version, sha256 }: Wanted,
  kept: string,
  file: string,
): Promise<string> {
  const sums = [sha256?.toLowerCase(), version].filter(isChecksum);
  if (sha256 !== undefined && !isChecksum(sha256.toLowerCase()))
    throw new TueError('source', `the sha256 of ${url} is not 64 hexadecimal digits`);
  const local =
    sums.map((sum) => path.join(kept, sum)).find(isFile) ?? (isLocalPath(url) ? url : undefined);
  if (local === undefined) await download(host, url, { file });
  else if (isFile(local)) fs.copyFileSync(local, file);
  else throw new TueError('network', `there is no archive ${local}`);
  const found = checksumOf(file);
  const wanted = sums.find((sum) => sum !== found);
  if (wanted === undefined) return found;
  throw new TueError('source', `${url} has the sha256 ${found}, not ${wanted}`, {
    hint: 'The archive was replaced or damaged. Change the checksum only if you trust the new one.',
  });
}

async function unpackTree(host: Host, archive: Archive, to: string): Promise<Tree> {
  await unpack(host, archive, to);
  if (!lstat(path.join(to, ARCHIVE_DIR))) return treeOf(to);
  throw new TueError('source', `${archive.url} is refused: it has a ${ARCHIVE_DIR} of its own`);
}

function record(
  dir: string,
  archive: Archive,
  sha256: string,
  files: Tree,
  before?: Unpacked,
): void {
  const kept = path.join(dir, ARCHIVE_DIR);
  const earlier = (before?.history ?? [])
    .filter((one) => one.sha256 !== sha256)
    .slice(0, MOST_KEPT - 1);
  const content: Unpacked = {
    version: ARCHIVE_VERSION,
    url: withoutSecrets(archive.url),
    history: [{ sha256, time: new Date().toISOString() }, ...earlier],
    folder: archive.folder,
    files: [...files],
  };
  makeDirectory(kept);
  fs.renameSync(archive.file, path.join(kept, sha256));
  writeAtomically(path.join(kept, `${archive.type}.json`), `${JSON.stringify(content)}\n`);
  for (const name of listDirectory(kept).filter(isChecksum))
    if (!content.history.some((one) => one.sha256 === name)) remove(path.join(kept, name));
}

/** File by file. After an interruption the record is still the old one, and the next update finishes the work. */
function replaceFiles(dir: string, from: Tree, to: Tree, source: string): void {
  const changed = differing(from, to);
  const now = treeOf(dir, ARCHIVE_DIR);
  for (const name of changed.filter((one) => !to.has(one) && now.has(one))) {
    remove(path.join(dir, name));
    removeEmptyUpTo(path.dirname(path.join(dir, name)), dir);
  }
  for (const name of changed.filter((one) => to.has(one))) {
    const file = path.join(dir, name);
    if (lstat(file)?.isDirectory()) remove(file);
    makeDirectory(path.dirname(file));
    fs.renameSync(path.join(source, name), file);
  }
}

async function update(
  type: ArchiveType,
  host: Host,
  dir: string,
  wanted: Wanted,
): Promise<string[]> {
  const before = recordOf(type, dir);
  const [kept, { url, version }] = [path.join(dir, ARCHIVE_DIR), wanted];
  const folder = isChecksum(version) ? before.folder : version;
  const isSame = (sha256: string): boolean =>
    sha256 === before.history[0].sha256 &&
    folder === before.folder &&
    withoutSecrets(url) === before.url;
  const isPinned = wanted.sha256 !== undefined || isChecksum(version);
  if (!isPinned && !isReachable(host, url) && isSame(before.history[0].sha256)) return [];
  return withScratch(async (scratch) => {
    const archive = { type, url, folder, file: path.join(scratch, 'archive') };
    const sha256 = await obtain(host, wanted, kept, archive.file);
    if (isSame(sha256)) return [];
    const files = path.join(scratch, 'files');
    const [from, to] = [new Map(before.files), await unpackTree(host, archive, files)];
    const obstacles = obstaclesTo(from, to, treeOf(dir, ARCHIVE_DIR), false);
    if (obstacles.length > 0) return obstacles;
    replaceFiles(dir, from, to, files);
    record(dir, archive, sha256, to, before);
    return [];
  }, kept);
}

/** The folder of its archive that a checkout holds. wstool and vcstool must be told it in full, as the version. */
export function folderTaken(
  host: Host,
  type: ArchiveType,
  dir: string,
): Promise<string | undefined> {
  const { url, folder, history } = recordOf(type, dir);
  const file = path.join(dir, ARCHIVE_DIR, history[0].sha256);
  if (!isFile(file)) return Promise.resolve(folder);
  return withScratch((scratch) =>
    unpack(host, { type, url, folder, file }, path.join(scratch, 'files')),
  );
}

export function archiveOperations(type: ArchiveType): Operations {
  const status = async (host: Host, dir: string): Promise<Status> => {
    const [from, now] = [new Map(recordOf(type, dir).files), treeOf(dir, ARCHIVE_DIR)];
    const codeOf = (name: string): string => (from.has(name) ? (now.has(name) ? 'M' : 'D') : '?');
    const changes = differing(from, now).map((name) => ({ code: codeOf(name), path: name }));
    return { ...(await operations.version(host, dir)), changes };
  };

  const extract: Extract = async (host, dir, to, version) => {
    const { url, folder, history } = recordOf(type, dir);
    const sha256 = version === undefined || version === folder ? history[0].sha256 : version;
    if (!history.some((one) => one.sha256 === sha256)) throw noSuchVersion(dir, sha256);
    await unpack(host, { type, url, folder, file: path.join(dir, ARCHIVE_DIR, sha256) }, to);
  };

  const operations: Operations = {
    checkout: (host, dir, wanted) =>
      inOneStep(dir, type, async (fresh) => {
        const folder = isChecksum(wanted.version) ? undefined : wanted.version;
        const archive = { type, url: wanted.url, folder, file: `${fresh}.archive` };
        const sha256 = await obtain(host, wanted, fresh, archive.file);
        record(fresh, archive, sha256, await unpackTree(host, archive, fresh));
      }),

    update: (host, dir, wanted) =>
      update(type, host, realPath(dir) ?? dir, wanted).catch(asObstacles),

    version(_, dir) {
      const { url, history } = recordOf(type, dir);
      return Promise.resolve({ url, revision: history[0].sha256 });
    },

    isAt(_, dir, version) {
      const { folder, history } = recordOf(type, dir);
      return Promise.resolve(version === folder || version === history[0].sha256);
    },

    status,
    diff: diffWith(extract, status),

    log: (_, dir, most) =>
      Promise.resolve(
        recordOf(type, dir)
          .history.slice(0, most)
          .map(({ sha256, time }) => ({
            revision: sha256,
            time,
            author: '',
            subject: `Unpacked a ${type} archive`,
          })),
      ),

    export: exportWith(extract),
    localWork: async (host, dir) => workIn(await status(host, dir)),
  };
  return operations;
}
