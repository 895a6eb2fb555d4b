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
