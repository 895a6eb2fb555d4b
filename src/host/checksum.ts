import { createHash } from 'node:crypto';
import fs from 'node:fs';

const chunk = Buffer.allocUnsafe(256 * 1024);

/** The SHA-256 of a file, in hexadecimal. The file is read in chunks, so it may be large. */
export function checksumOf(file: string): string {
  const hash = createHash('sha256');
  const handle = fs.openSync(file, 'r');
  try {
    let size = fs.readSync(handle, chunk);
    while (size > 0) {
      hash.update(chunk.subarray(0, size));
      size = fs.readSync(handle, chunk);
    }
  } finally {
    fs.closeSync(handle);
  }
  return hash.digest('hex');
}
