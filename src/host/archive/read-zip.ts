import { isUtf8 } from 'node:buffer';
import { constants } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import yauzl, { type Entry, type ZipFile } from 'yauzl';
import { TueError } from '../../base/error.js';
import { throwIfInterrupted } from '../interrupt.js';
import type { Host } from '../process.js';
import { crc32 } from './crc32.js';
import { UnreadableArchive, type Member, type ReadOptions } from './member.js';

/** Unix and macOS, as the format numbers them. Other systems store no mode. */
const SYSTEMS_WITH_MODES = new Set([3, 19]);
const LONGEST_LINK = 4096;

/** Many programs write UTF-8 names without the flag that says so. */
function nameOf({ fileNameRaw, generalPurposeBitFlag, extraFields }: Entry): string {
  if (isUtf8(fileNameRaw)) return fileNameRaw.toString().replaceAll('\\', '/');
  return yauzl.getFileNameLowLevel(generalPurposeBitFlag, fileNameRaw, extraFields, false);
}

function kindOf(name: string, mode: number, size: number): Member['kind'] {
  const type = mode & constants.S_IFMT;
  if (name.endsWith('/') || type === constants.S_IFDIR) return 'folder';
  if (type === constants.S_IFLNK) return size <= LONGEST_LINK ? 'link' : 'other';
  return type === 0 || type === constants.S_IFREG ? 'file' : 'other';
}

async function* contentOf(zip: ZipFile, entry: Entry): AsyncGenerator<Buffer> {
  let checksum = 0;
  for await (const chunk of (await zip.openReadStreamPromise(entry)) as AsyncIterable<Buffer>) {
    throwIfInterrupted();
    checksum = crc32(chunk, checksum);
    yield chunk;
  }
  if (checksum !== entry.crc32) {
    throw new UnreadableArchive(`${nameOf(entry)} has a wrong checksum`);
  }
}

async function memberOf(zip: ZipFile, entry: Entry): Promise<Member> {
  const name = nameOf(entry);
  if (name.includes('\0')) throw new UnreadableArchive('a name holds a NUL');
  if (entry.isEncrypted()) throw new UnreadableArchive(`${name} is encrypted`);
  const mode = SYSTEMS_WITH_MODES.has(entry.versionMadeBy >> 8)
    ? entry.externalFileAttributes >>> 16
    : 0;
  const size = entry.uncompressedSize;
  const kind = kindOf(name, mode, size);
  const linkedTo = kind === 'link' ? (await buffer(contentOf(zip, entry))).toString() : '';
  if (linkedTo.includes('\0')) throw new UnreadableArchive(`the link ${name} holds a NUL`);
  return { kind, name, linkedTo, size, mode: mode & 0o777 || 0o644 };
}

export async function* readZip(
  _: Host,
  file: string,
  options: ReadOptions,
): AsyncGenerator<Member | Buffer> {
  let zip: ZipFile | undefined;
  try {
    zip = await yauzl.openPromise(file, {
      decodeStrings: false,
      validateEntrySizes: true,
      autoClose: false,
    });
    for await (const entry of zip.eachEntry()) {
      throwIfInterrupted();
      const member = await memberOf(zip, entry);
      yield member;
      if (options.withContent && member.kind === 'file') yield* contentOf(zip, entry);
    }
  } catch (error) {
    if (error instanceof TueError || !(error instanceof Error)) throw error;
    throw new UnreadableArchive(error.message);
  } finally {
    zip?.close();
  }
}
