import fs from 'node:fs';
import path from 'node:path';
import { naming } from '../../base/error.js';
import { lstat } from '../files.js';
import type { Member, Parts } from './member.js';

interface OpenFile {
  name: string;
  handle: number;
}

/** Returns the file that the member's content goes to, if it has content. */
function create({ kind, name, linkedTo, mode }: Member, root: string): OpenFile | undefined {
  const file = path.join(root, name);
  fs.mkdirSync(kind === 'folder' ? file : path.dirname(file), { recursive: true });
  if (kind === 'folder' || kind === 'link') return undefined;
  const original = path.join(root, linkedTo);
  // tar stores a file that it was given twice as a hard link to itself.
  if (kind === 'hard link' && original === file) return undefined;
  // Of two members with one name, the later counts.
  if (lstat(file)?.isFile()) fs.unlinkSync(file);
  if (kind === 'file') {
    return { name: file, handle: fs.openSync(file, 'wx', (mode & 0o755) | 0o600) };
  }
  fs.linkSync(original, file);
  return undefined;
}

/**
 * Writes members whose names have been checked. Links come last, so that nothing is written through one.
 * Files get the present time, so that a build sees that they have changed.
 */
export async function writeMembers(parts: Parts, root: string): Promise<void> {
  const links = new Map<string, string>();
  let open: OpenFile | undefined;
  const close = (): void => {
    if (open) fs.closeSync(open.handle);
    open = undefined;
  };
  fs.mkdirSync(root);
  try {
    for await (const part of parts) {
      if (Buffer.isBuffer(part)) {
        if (open) fs.writeFileSync(open.handle, part);
        continue;
      }
      close();
      open = create(part, root);
      if (part.kind === 'link') links.set(path.join(root, part.name), part.linkedTo);
    }
  } catch (error) {
    throw naming(error, open?.name ?? root);
  } finally {
    close();
  }
  for (const [link, destination] of links) fs.symlinkSync(destination, link);
}
