import fs from 'node:fs';
import { TueError } from '../../base/error.js';
import { throwIfInterrupted } from '../interrupt.js';
import { launcherIn } from '../launcher.js';
import type { Host } from '../process.js';
import { collect } from '../streams.js';
import { PLAIN_LOCALE } from '../variables.js';
import { UnreadableArchive } from './member.js';

interface Compression {
  /** A file's first bytes, in hexadecimal. */
  magic: RegExp;
  program: string;
  package: string;
}

const COMPRESSIONS: readonly Compression[] = [
  { magic: /^1f(8b|9d)/, program: 'gzip', package: 'gzip' },
  { magic: /^425a683[1-9]/, program: 'bzip2', package: 'bzip2' },
  { magic: /^(fd377a585a00|5d0000)/, program: 'xz', package: 'xz-utils' },
  { magic: /^(28b52ffd|5.2a4d18)/, program: 'zstd', package: 'zstd' },
  { magic: /^4c5a495001/, program: 'lzip', package: 'lzip' },
  { magic: /^894c5a4f/, program: 'lzop', package: 'lzop' },
];
/** These would give the programs options of the user's. */
const NO_OPTIONS = {
  GZIP: undefined,
  BZIP: undefined,
  BZIP2: undefined,
  XZ_OPT: undefined,
  LZOP: undefined,
};

function compressionOf(handle: number): Compression | undefined {
  const start = Buffer.alloc(6);
  fs.readSync(handle, start, 0, start.length, 0);
  return COMPRESSIONS.find(({ magic }) => magic.test(start.toString('hex')));
}

async function* outputOf(
  host: Host,
  compression: Compression,
  handle: number,
): AsyncGenerator<Buffer> {
  const { program } = compression;
  if (!host.which(program)) {
    const message = `${program} is not installed, and the archive is compressed with it`;
    throw new TueError('command', message, {
      hint: `Install it with: sudo apt-get install ${compression.package}`,
    });
  }
  const env = { ...host.variables, ...PLAIN_LOCALE, ...NO_OPTIONS };
  const launch = await launcherIn(undefined);
  // execa takes any descriptor, but its types list only those up to 9.
  const subprocess = launch(program, ['-dc'], { env, stdin: handle as 3, detached: true });
  const stderr = collect(subprocess.stderr);
  try {
    yield* subprocess.stdout as AsyncIterable<Buffer>;
    const { exitCode, cause } = await subprocess;
    if (exitCode === 0) return;
    const complaint = cause instanceof Error ? cause.message : stderr().toString().trim();
    throw new UnreadableArchive(complaint || `${program} failed`);
  } finally {
    subprocess.kill();
  }
}

/** A file's content, decompressed as it is read, so that nothing reaches the disk before it is checked. */
export async function* decompressed(host: Host, file: string): AsyncGenerator<Buffer> {
  const handle = fs.openSync(file, 'r');
  try {
    const compression = compressionOf(handle);
    const chunks: AsyncIterable<Buffer> = compression
      ? outputOf(host, compression, handle)
      : fs.createReadStream(file);
    for await (const chunk of chunks) {
      throwIfInterrupted();
      yield chunk;
    }
  } finally {
    fs.closeSync(handle);
  }
}
