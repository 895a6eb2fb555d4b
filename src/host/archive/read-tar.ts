import { Parser } from 'tar/parse';
import type { ReadEntry } from 'tar/read-entry';
import type { Host } from '../process.js';
import { decompressed } from './decompress.js';
import { UnreadableArchive, type Member, type ReadOptions } from './member.js';

const KINDS: Partial<Record<ReadEntry['type'], Member['kind']>> = {
  File: 'file',
  OldFile: 'file',
  ContiguousFile: 'file',
  Directory: 'folder',
  GNUDumpDir: 'folder',
  SymbolicLink: 'link',
  Link: 'hard link',
  SparseFile: 'sparse file',
};
/** The pax format marks a sparse file in an extended header, and the parser would take its map for content. */
const PAX_SPARSE = /^\d+ GNU\.sparse\./m;

function memberOf({ type, path, linkpath = '', size, mode = 0o644 }: ReadEntry): Member {
  return { kind: KINDS[type] ?? 'other', name: path, linkedTo: linkpath, size, mode };
}

export async function* readTar(
  host: Host,
  file: string,
  options: ReadOptions,
): AsyncGenerator<Member | Buffer> {
  const parser = new Parser({ strict: true, brotli: false, zstd: false });
  const parts: (Member | Buffer)[] = [];
  let fault: Error | undefined;
  let isSparse = false;
  let hasEnded = false;
  parser.on('error', (error: Error) => (fault ??= error));
  parser.on('eof', () => (hasEnded = true));
  parser.on('meta', (header: string) => (isSparse ||= PAX_SPARSE.test(header)));
  parser.on('ignoredEntry', (entry: ReadEntry) => parts.push(memberOf(entry)));
  parser.on('entry', (entry: ReadEntry) => {
    const member = memberOf(entry);
    parts.push(isSparse ? { ...member, kind: 'sparse file' } : member);
    isSparse = false;
    if (options.withContent && member.kind === 'file') {
      entry.on('data', (chunk) => parts.push(chunk));
    } else entry.resume();
  });
  const parsed = (): (Member | Buffer)[] => {
    if (fault) throw new UnreadableArchive(fault.message);
    return parts.splice(0);
  };

  let bytes = 0;
  for await (const chunk of decompressed(host, file)) {
    bytes += chunk.length;
    options.onProgress?.(bytes);
    // What follows the end is still read, since the decompressor checks its checksum last.
    if (!hasEnded) parser.write(chunk);
    yield* parsed();
  }
  parser.end();
  yield* parsed();
}
