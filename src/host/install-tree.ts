// File operations for a tree that we have made ourselves, such as a sysroot or the contents of a deb.
// They work in place: such a tree is put to use only once it is whole.
import fs from 'node:fs';
import path from 'node:path';
import { listDirectory } from './files.js';

export interface TreeEntry {
  file: string;
  stats: fs.Stats;
}

/** Every file, link and folder under a folder. No link is followed. */
export function entriesUnder(dir: string): TreeEntry[] {
  return listDirectory(dir).flatMap((name) => {
    const file = path.join(dir, name);
    const entry = { file, stats: fs.lstatSync(file) };
    return entry.stats.isDirectory() ? [entry, ...entriesUnder(file)] : [entry];
  });
}

export function linksUnder(dir: string): string[] {
  const links = entriesUnder(dir).filter(({ stats }) => stats.isSymbolicLink());
  return links.map(({ file }) => file);
}

/** A link's destination as it is written, which may be relative. */
export function linkText(link: string): string {
  return fs.readlinkSync(link);
}

export function setLinkText(link: string, text: string): void {
  fs.unlinkSync(link);
  fs.symlinkSync(text, link);
}

export function copyFollowingLinks(from: string, to: string): void {
  fs.cpSync(from, to, { recursive: true, dereference: true });
}

export function overwrite(file: string, bytes: Buffer): void {
  fs.writeFileSync(file, bytes);
}

/** Both paths must be on one file system. */
export function renameFile(from: string, to: string): void {
  fs.renameSync(from, to);
}
