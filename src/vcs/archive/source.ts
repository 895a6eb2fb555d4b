// Most workspaces have no archive, so the modules that need libraries are loaded at first use.
import path from 'node:path';
import { isFile, realPath } from '../../host/files.js';
import type { Host } from '../../host/process.js';
import { withScratch } from '../../host/scratch.js';
import type { Unpacked } from '../../schema/archive.js';
import type { Program } from '../program.js';
import { diffWith, exportWith, noSuchVersion } from '../shared/extract.js';
import { networkObstacles } from '../shared/obstacles.js';
import { differing, treeOf } from '../shared/tree.js';
import { TrialFetcher } from '../shared/trial-fetcher.js';
import { workIn } from '../shared/work.js';
import type { LogEntry, Source, Status, SourceSpec, Version } from '../source.js';
import type { VersionRequest } from '../version-request.js';
import { ARCHIVE_DIR, keptArchiveFile, recordFile, type ArchiveType } from './archive.js';
import type { ArchiveChoice } from './update.js';

const CURL: Program = { name: 'curl', packages: ['curl', 'ca-certificates'] };

/** The program that decompresses a tar archive, by the end of its URL. */
const DECOMPRESSORS: readonly { ending: RegExp; program: Program }[] = [
  { ending: /\.t?bz2?(\?|$)/, program: { name: 'bzip2', packages: ['bzip2'] } },
  { ending: /\.t?xz(\?|$)/, program: { name: 'xz', packages: ['xz-utils'] } },
  { ending: /\.t?zst(\?|$)/, program: { name: 'zstd', packages: ['zstd'] } },
];

export function archiveSource<Type extends ArchiveType>(type: Type): Source<Type> {
  function helpersFor(url: string): Program[] {
    const helpers = url.startsWith('/') ? [] : [CURL];
    for (const { ending, program } of DECOMPRESSORS) {
      if (type === 'tar' && ending.test(url)) helpers.push(program);
    }
    return helpers;
  }

  /** A lock holds an archive at its checksum, and the recipe's version still names the folder. */
  function choiceOf({ url, sha256 }: SourceSpec, request: VersionRequest = {}): ArchiveChoice {
    if (request.held) return { type, url, version: request.held.version, sha256: request.version };
    return { type, url, version: request.version, sha256 };
  }

  async function create(
    host: Host,
    dir: string,
    spec: SourceSpec,
    request?: VersionRequest,
  ): Promise<void> {
    const { createFromArchive } = await import('./update.js');
    await createFromArchive(host, dir, choiceOf(spec, request));
  }

  async function update(
    host: Host,
    dir: string,
    spec: SourceSpec,
    request?: VersionRequest,
  ): Promise<string[]> {
    const { updateFromArchive } = await import('./update.js');
    const choice = choiceOf(spec, request);
    return updateFromArchive(host, realPath(dir) ?? dir, choice).catch(networkObstacles);
  }

  async function recordOf(dir: string): Promise<Unpacked> {
    const { readRecord } = await import('./record.js');
    return readRecord(type, dir);
  }

  async function version(_host: Host, dir: string): Promise<Version> {
    const { url, history } = await recordOf(dir);
    return { url, revision: history[0].sha256 };
  }

  async function isAt(_host: Host, dir: string, name: string): Promise<boolean> {
    const { folder, history } = await recordOf(dir);
    return name === folder || name === history[0].sha256;
  }

  async function status(_host: Host, dir: string): Promise<Status> {
    const { url, history, files } = await recordOf(dir);
    const unpacked = new Map(files);
    const now = treeOf(dir, ARCHIVE_DIR);
    const codeOf = (name: string): string => {
      if (!unpacked.has(name)) return '?';
      return now.has(name) ? 'M' : 'D';
    };
    const changes = differing(unpacked, now).map((name) => ({ code: codeOf(name), path: name }));
    return { url, revision: history[0].sha256, changes };
  }

  async function extract(host: Host, dir: string, to: string, name?: string): Promise<void> {
    const { url, folder, history } = await recordOf(dir);
    const sha256 = name === undefined || name === folder ? history[0].sha256 : name;
    if (!history.some((entry) => entry.sha256 === sha256)) throw noSuchVersion(dir, sha256);
    const { unpack } = await import('./unpack.js');
    await unpack(host, { type, url, folder, file: keptArchiveFile(dir, sha256) }, to);
  }

  async function log(_host: Host, dir: string, most: number): Promise<LogEntry[]> {
    const { history } = await recordOf(dir);
    const subject = `Unpacked a ${type} archive`;
    const newest = history.slice(0, most);
    return newest.map(({ sha256, time }) => ({ revision: sha256, time, author: '', subject }));
  }

  /** The record may have only the start of the name. wstool and vcstool need it in full. */
  async function folderTaken(host: Host, dir: string): Promise<string | undefined> {
    const { url, folder, history } = await recordOf(dir);
    const file = keptArchiveFile(dir, history[0].sha256);
    if (!isFile(file)) return folder;
    const { unpack } = await import('./unpack.js');
    const archive = { type, url, folder, file };
    return withScratch((scratch) => unpack(host, archive, path.join(scratch, 'files')));
  }

  const source: Source<Type> = {
    type,
    program: undefined,
    helpersFor,
    hasBranchInUrl: false,
    detect: (dir) => isFile(recordFile(type, dir)),
    create,
    update,
    fetcher: (host, options) => new TrialFetcher(source, host, options),
    version,
    isAt,
    status,
    diff: diffWith(extract, status),
    log,
    export: exportWith(extract),
    localWork: async (host, dir) => workIn(await status(host, dir)),
    folderTaken,
  };
  return source;
}
