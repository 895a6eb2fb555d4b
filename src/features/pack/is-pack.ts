// Apart from `container.ts`, so that a sync from a lock loads no tar library.
import { bytesAt } from '../../host/file-operations.js';
import { isFile } from '../../host/files.js';

export const MANIFEST = 'tue-pack.json';

/** A tar starts with the name of its first member. */
export function startsAsPack(file: string): boolean {
  return isFile(file) && bytesAt(file, 0, MANIFEST.length + 1).toString() === `${MANIFEST}\0`;
}

/** Whether a file is meant as a pack and not as a lock. Any tar is, so that an altered pack is refused as such. */
export function isPack(file: string): boolean {
  return startsAsPack(file) || (isFile(file) && bytesAt(file, 257, 5).toString() === 'ustar');
}
