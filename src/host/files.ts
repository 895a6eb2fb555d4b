import fs from 'node:fs';
import path from 'node:path';
import { errnoOf, naming, TueError } from '../base/error.js';
import { decodeText, timestamp } from '../base/text.js';
import { refuseSudoWrite } from './user.js';

const ABSENT = new Set(['ENOENT', 'ENOTDIR', 'ELOOP', 'ENAMETOOLONG']);

function unlessAbsent<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch (error) {
    if (ABSENT.has(errnoOf(error) ?? '')) return undefined;
    throw error;
  }
}

export function stat(file: string): fs.Stats | undefined {
  return unlessAbsent(() => fs.statSync(file, { throwIfNoEntry: false }));
}

export function lstat(file: string): fs.Stats | undefined {
  return unlessAbsent(() => fs.lstatSync(file, { throwIfNoEntry: false }));
}

export function exists(file: string): boolean {
  return stat(file) !== undefined;
}

export function isDirectory(file: string): boolean {
  return stat(file)?.isDirectory() ?? false;
}

export function isFile(file: string): boolean {
  return stat(file)?.isFile() ?? false;
}

export function realPath(file: string): string | undefined {
  return unlessAbsent(() => fs.realpathSync.native(file));
}

/** Where a symbolic link points, as an absolute path, whether or not that exists. */
export function linkDestination(link: string): string | undefined {
  return lstat(link)?.isSymbolicLink()
    ? path.resolve(path.dirname(link), fs.readlinkSync(link))
    : undefined;
}

export function listDirectory(dir: string): string[] {
  return unlessAbsent(() => fs.readdirSync(dir))?.sort() ?? [];
}

/** The regular files under a folder, relative to it. Links to folders are not followed. */
export function listFilesUnder(dir: string): string[] {
  const entries = unlessAbsent(() => fs.readdirSync(dir, { withFileTypes: true })) ?? [];
  return entries
    .sort((one, other) => (one.name < other.name ? -1 : 1))
    .flatMap((entry) => {
      const { name } = entry;
      if (name === '.git') return [];
      if (entry.isDirectory())
        return listFilesUnder(path.join(dir, name)).map((inner) => `${name}/${inner}`);
      return entry.isFile() || isFile(path.join(dir, name)) ? [name] : [];
    });
}

export function checkSize(file: string, size: number, limit: number): void {
  if (size <= limit) return;
  throw new TueError('file', `the file is too large: ${size} bytes, and the limit is ${limit}`, {
    origin: { file },
  });
}

/** A file's bytes, or undefined where there is none. Devices and pipes are refused, since they may never end. */
export function readBytes(file: string, limit = Infinity): Buffer | undefined {
  const stats = stat(file);
  if (!stats) return undefined;
  if (!stats.isFile())
    throw new TueError('file', 'this is not a regular file', { origin: { file } });
  checkSize(file, stats.size, limit);
  return fs.readFileSync(file);
}

export function readText(file: string, limit?: number): string | undefined {
  const bytes = readBytes(file, limit);
  return bytes && decodeText(bytes);
}

export function makeDirectory(dir: string): void {
  if (!isDirectory(dir)) refuseSudoWrite(dir);
  fs.mkdirSync(dir, { recursive: true });
}

interface WriteOptions {
  /** Whether the content must survive a power cut. */
  durable?: boolean;
  /** Whether only the owner may read it. */
  secret?: boolean;
}

/** Replaces a file in one step, through a link if it is one. Returns false where it had that content already. */
export function writeAtomically(
  file: string,
  content: string | Buffer,
  { durable, secret }: WriteOptions = {},
): boolean {
  const bytes = Buffer.from(content);
  if (readBytes(file)?.equals(bytes)) return false;
  const destination = realPath(file) ?? file;
  const temporary = path.join(
    path.dirname(destination),
    `.${path.basename(destination).slice(0, 200)}.tue-new`,
  );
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
  const temporary = path.join(path.dirname(link), `.${path.basename(link)}.tue-new`);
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

/** Removes a folder and its parents while they are empty, up to but without `stop`. */
export function removeEmptyUpTo(dir: string, stop: string): void {
  for (
    let at = dir;
    at.startsWith(`${stop === '/' ? '' : stop}/`) &&
    lstat(at)?.isDirectory() &&
    listDirectory(at).length === 0;
    at = path.dirname(at)
  ) {
    fs.rmdirSync(at);
  }
}

/** Writes a line to a FIFO without ever blocking. Its reader may have ended. */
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
    const temporary = path.join(path.dirname(to), `.${path.basename(to)}.tue-new`);
    remove(temporary);
    copy(from, temporary);
    fs.renameSync(temporary, to);
    remove(from);
  }
}

/** A free name beside a file, under which it can be kept. */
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

export function nearestExisting(file: string): string {
  return exists(file) || file === '/' ? file : nearestExisting(path.dirname(file));
}

export function isAccessible(file: string, mode: number): boolean {
  try {
    fs.accessSync(file, mode);
    return true;
  } catch {
    return false;
  }
}
