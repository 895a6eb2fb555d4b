import fs from 'node:fs';
import path from 'node:path';
import { errnoOf, naming } from '../base/error.js';
import { timestamp } from '../base/text.js';
import {
  isDirectory,
  listDirectory,
  lstat,
  readBytes,
  realPath,
  stat,
  unlessAbsent,
} from './file-reads.js';
import { refuseSudoWrite } from './user.js';

export function makeDirectory(dir: string): void {
  if (!isDirectory(dir)) refuseSudoWrite(dir);
  fs.mkdirSync(dir, { recursive: true });
}

/** The hidden name beside a file under which its replacement is prepared. */
function temporaryFor(file: string): string {
  return path.join(path.dirname(file), `.${path.basename(file).slice(0, 200)}.tue-new`);
}

interface WriteOptions {
  /** Whether the content must survive a power cut. */
  durable?: boolean;
  /** Whether only the owner may read the file. */
  secret?: boolean;
}

/**
 * Replaces a file in one step. A symbolic link stays, and its destination is replaced.
 * Returns false when the file had that content already.
 */
export function writeAtomically(
  file: string,
  content: string | Buffer,
  { durable, secret }: WriteOptions = {},
): boolean {
  const bytes = Buffer.from(content);
  if (readBytes(file)?.equals(bytes)) return false;
  const destination = realPath(file) ?? file;
  const temporary = temporaryFor(destination);
  refuseSudoWrite(destination);
  makeDirectory(path.dirname(destination));
  try {
    const handle = fs.openSync(temporary, 'w', secret ? 0o600 : 0o666);
    try {
      const old = stat(destination);
      if (old) fs.fchmodSync(handle, secret ? old.mode & 0o700 : old.mode);
      fs.writeFileSync(handle, bytes);
      if (durable) fs.fsyncSync(handle);
    } finally {
      fs.closeSync(handle);
    }
    fs.renameSync(temporary, destination);
  } catch (error) {
    remove(temporary);
    throw naming(error, destination);
  }
  return true;
}

export function setMode(file: string, mode: number): void {
  fs.chmodSync(file, mode);
}

export function append(file: string, text: string): void {
  refuseSudoWrite(file);
  try {
    fs.appendFileSync(file, text);
  } catch (error) {
    throw naming(error, file);
  }
}

/** Makes or moves a symbolic link in one step. */
export function writeLink(destination: string, link: string): void {
  const temporary = temporaryFor(link);
  refuseSudoWrite(link);
  makeDirectory(path.dirname(link));
  remove(temporary);
  fs.symlinkSync(destination, temporary);
  fs.renameSync(temporary, link);
}

export function remove(file: string): void {
  const stats = lstat(file);
  if (stats?.isDirectory()) fs.rmSync(file, { recursive: true, force: true });
  else if (stats) fs.unlinkSync(file);
}

function isEmptyDirectory(dir: string): boolean {
  return lstat(dir)?.isDirectory() === true && listDirectory(dir).length === 0;
}

/** Removes a folder and its parents while they are empty, up to but without `stop`. */
export function removeEmptyUpTo(dir: string, stop: string): void {
  const prefix = stop === '/' ? '/' : `${stop}/`;
  let current = dir;
  while (current.startsWith(prefix) && isEmptyDirectory(current)) {
    fs.rmdirSync(current);
    current = path.dirname(current);
  }
}

/** Writes a line to a FIFO without ever blocking. The reader may have ended. */
export function wakeReader(fifo: string): void {
  const handle = unlessAbsent(() =>
    fs.openSync(fifo, fs.constants.O_RDWR | fs.constants.O_NONBLOCK),
  );
  if (handle === undefined) return;
  fs.writeSync(handle, '\n');
  fs.closeSync(handle);
}

export function copy(from: string, to: string): void {
  refuseSudoWrite(to);
  fs.cpSync(from, to, { recursive: true, verbatimSymlinks: true, preserveTimestamps: true });
}

/** Moves a folder so that it appears whole or not at all, also across file systems. */
export function moveDirectory(from: string, to: string): void {
  refuseSudoWrite(to);
  makeDirectory(path.dirname(to));
  try {
    fs.renameSync(from, to);
  } catch (error) {
    if (errnoOf(error) !== 'EXDEV') throw error;
    const temporary = temporaryFor(to);
    remove(temporary);
    copy(from, temporary);
    fs.renameSync(temporary, to);
    remove(from);
  }
}

/** A free name beside a file, with the time in it, under which the file can be kept. */
export function keepsakeName(file: string): string {
  const stem = `${file}.${timestamp()}`;
  let name = stem;
  for (let count = 2; lstat(name); count++) name = `${stem}-${count}`;
  return name;
}

/** Moves a file or folder out of the way instead of deleting it, and returns its new name. */
export function setAside(file: string): string {
  refuseSudoWrite(file);
  const name = keepsakeName(file);
  fs.renameSync(file, name);
  return name;
}
