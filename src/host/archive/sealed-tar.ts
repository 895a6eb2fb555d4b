// A plain tar whose last member holds the SHA-256 of all the bytes before that member.
// Both directions use one small buffer, whatever the size of the files.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { Header } from 'tar/header';
import { Parser } from 'tar/parse';
import { Pax } from 'tar/pax';
import type { ReadEntry } from 'tar/read-entry';
import { naming } from '../../base/error.js';
import { bytesAt } from '../file-operations.js';
import { throwIfInterrupted } from '../interrupt.js';
import { UnreadableArchive } from './member.js';

const BLOCK = 512;
const CHUNK = 1024 * 1024;
const SEAL = 'SHA256';
/** The seal's header and content, and the two empty blocks that end a tar. */
const END_BYTES = 4 * BLOCK;
/** The same files give the same archive. */
const FIXED = { mode: 0o644, uid: 0, gid: 0, mtime: new Date('2000-01-01T00:00:00Z') };

export interface FileSum {
  size: number;
  sha256: string;
}

/** Receives the content of one member. A chunk is valid only during the call. */
export interface Sink {
  write(chunk: Buffer): void;
  end(sum: FileSum): void;
}

/** Each chunk is valid only until the next is asked for. */
async function* chunksOf(file: string, length = Infinity): AsyncGenerator<Buffer> {
  const handle = await fs.promises.open(file, 'r');
  try {
    const buffer = Buffer.allocUnsafe(Math.min(CHUNK, (await handle.stat()).size));
    let left = length;
    while (left > 0) {
      const { bytesRead } = await handle.read(buffer, 0, Math.min(buffer.length, left), null);
      throwIfInterrupted();
      if (bytesRead === 0) return;
      left -= bytesRead;
      yield buffer.subarray(0, bytesRead);
    }
  } finally {
    await handle.close();
  }
}

export async function sumOf(file: string, onChunk?: (chunk: Buffer) => void): Promise<FileSum> {
  const hash = createHash('sha256');
  let size = 0;
  for await (const chunk of chunksOf(file)) {
    hash.update(chunk);
    size += chunk.length;
    onChunk?.(chunk);
  }
  return { size, sha256: hash.digest('hex') };
}

function headerOf(name: string, size: number): Buffer {
  const fields = { ...FIXED, path: name, size };
  const block = Buffer.alloc(BLOCK);
  const needsPax = new Header({ ...fields, type: 'File' }).encode(block);
  return needsPax ? Buffer.concat([new Pax(fields).encode(), block]) : block;
}

function endOf(sha256: string): Buffer {
  const content = Buffer.from(`${sha256}\n`);
  return Buffer.concat([headerOf(SEAL, content.length), content], END_BYTES);
}

export interface TarMember extends FileSum {
  name: string;
  /** Where its content is read. */
  file: string;
}

/** Writes a new file, and returns its sum. Throws `onChange` for a member that is no longer as summed. */
export async function writeSealedTar(
  file: string,
  members: readonly TarMember[],
  onChange: (member: TarMember) => Error,
): Promise<FileSum> {
  const handle = fs.openSync(file, 'wx');
  const hash = createHash('sha256');
  let size = 0;
  const write = (chunk: Buffer): void => {
    fs.writeFileSync(handle, chunk);
    hash.update(chunk);
    size += chunk.length;
  };
  try {
    for (const member of members) {
      write(headerOf(member.name, member.size));
      const { sha256 } = await sumOf(member.file, write);
      if (sha256 !== member.sha256) throw onChange(member);
      write(Buffer.alloc((BLOCK - (member.size % BLOCK)) % BLOCK));
    }
    write(endOf(hash.copy().digest('hex')));
    fs.fsyncSync(handle);
  } catch (error) {
    throw naming(error, file);
  } finally {
    fs.closeSync(handle);
  }
  return { size, sha256: hash.digest('hex') };
}

/** A sink that makes a new file. */
export function fileSink(file: string): Sink {
  fs.mkdirSync(path.dirname(file), { recursive: true });
  const handle = fs.openSync(file, 'wx', 0o644);
  return {
    write(chunk) {
      try {
        fs.writeFileSync(handle, chunk);
      } catch (error) {
        throw naming(error, file);
      }
    },
    end: () => fs.closeSync(handle),
  };
}

export interface TarVisitor {
  /** May throw to refuse the member. */
  open(name: string, size: number): Sink;
  /** Ends the reading early, and so leaves the seal unchecked. */
  hasEnough?(): boolean;
}

function visit(entry: ReadEntry, visitor: TarVisitor): void {
  const { type, path: name, size } = entry;
  if (type !== 'File') throw new UnreadableArchive(`${JSON.stringify(name)} is not a plain file`);
  const sink = visitor.open(name, size);
  const hash = createHash('sha256');
  entry.on('end', () => sink.end({ size, sha256: hash.digest('hex') }));
  entry.on('data', (chunk: Buffer) => {
    hash.update(chunk);
    sink.write(chunk);
  });
}

/** Visits each member but the seal. Returns the SHA-256 of the whole file, unless the visitor had enough. */
export async function readSealedTar(
  file: string,
  visitor: TarVisitor,
): Promise<string | undefined> {
  const sealedBytes = fs.statSync(file).size - END_BYTES;
  const end = bytesAt(file, Math.max(0, sealedBytes), END_BYTES);
  if (sealedBytes % BLOCK !== 0 || !end.subarray(0, BLOCK).equals(headerOf(SEAL, 65))) {
    throw new UnreadableArchive('it does not end with its checksum');
  }
  const parser = new Parser({ strict: true, brotli: false, zstd: false });
  parser.on('error', ({ message }: Error) => {
    throw new UnreadableArchive(message);
  });
  parser.on('ignoredEntry', (entry: ReadEntry) => visit(entry, visitor));
  parser.on('entry', (entry: ReadEntry) => visit(entry, visitor));
  const hash = createHash('sha256');
  for await (const chunk of chunksOf(file, sealedBytes)) {
    hash.update(chunk);
    // The parser may keep a chunk.
    parser.write(Buffer.from(chunk));
    if (visitor.hasEnough?.()) return undefined;
  }
  if (end.equals(endOf(hash.copy().digest('hex')))) return hash.update(end).digest('hex');
  throw new UnreadableArchive('its content does not match the checksum at its end');
}
