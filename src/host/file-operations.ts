// Single system calls. Unlike the functions of `files.ts`, they throw if the file is absent.
import fs from 'node:fs';
import path from 'node:path';
import { isAccessible, remove } from './files.js';

/** For a symbolic link: the link's own status, not that of its destination. */
export function ownStats(file: string): fs.Stats {
  return fs.lstatSync(file);
}

/** The destination of a symbolic link, as it is written in the link. */
export function linkText(link: string): string {
  return fs.readlinkSync(link);
}

/** Copies the content of a file, through a link if it is one. */
export function copyFile(from: string, to: string): void {
  fs.copyFileSync(from, to);
}

/** Within one file system. A file at `to` is replaced in one step. */
export function renameFile(from: string, to: string): void {
  fs.renameSync(from, to);
}

/** Makes a folder and its missing parents, for the owner only. */
export function makePrivateDirectory(dir: string): void {
  fs.mkdirSync(dir, { recursive: true, mode: 0o700 });
}

/** Makes a private folder that is deleted when this process exits. */
export function makeDirectoryUntilExit(parent: string, prefix: string): string {
  const dir = fs.mkdtempSync(path.join(parent, prefix));
  process.once('exit', () => remove(dir));
  return dir;
}

export function isWritable(file: string): boolean {
  return isAccessible(file, fs.constants.W_OK);
}

export function isExecutable(file: string): boolean {
  return isAccessible(file, fs.constants.X_OK);
}

/** Gives a file a second name, or copies it where that is not possible. `to` appears whole or not at all. */
export function linkOrCopy(from: string, to: string): void {
  fs.mkdirSync(path.dirname(to), { recursive: true });
  try {
    fs.linkSync(from, to);
  } catch {
    fs.copyFileSync(from, `${to}.tue-new`);
    fs.renameSync(`${to}.tue-new`, to);
  }
}

/** The bytes that this user may still write on the file system of a folder. */
export function freeSpaceIn(dir: string): number {
  const { bavail, bfree, bsize } = fs.statfsSync(dir);
  return (process.geteuid?.() === 0 ? bfree : bavail) * bsize;
}

/** Fewer bytes where the file ends earlier. */
export function bytesAt(file: string, position: number, length: number): Buffer {
  const handle = fs.openSync(file, 'r');
  try {
    const bytes = Buffer.alloc(length);
    return bytes.subarray(0, fs.readSync(handle, bytes, 0, length, position));
  } finally {
    fs.closeSync(handle);
  }
}
