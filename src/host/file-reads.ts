import fs from 'node:fs';
import path from 'node:path';
import { errnoOf, TueError } from '../base/error.js';
import { decodeText } from '../base/text.js';

const ABSENT = new Set(['ENOENT', 'ENOTDIR', 'ELOOP', 'ENAMETOOLONG']);
const NOT_A_LINK = 'EINVAL';

/** The result of a read, or undefined when the path leads nowhere. */
export function unlessAbsent<Result>(read: () => Result): Result | undefined {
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
  // `existsSync` is quicker, but it hides errors such as a missing permission.
  return fs.existsSync(file) || stat(file) !== undefined;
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
  try {
    const text = unlessAbsent(() => fs.readlinkSync(link));
    return text && path.resolve(path.dirname(link), text);
  } catch (error) {
    if (errnoOf(error) === NOT_A_LINK) return undefined;
    throw error;
  }
}

export function listDirectory(dir: string): string[] {
  return unlessAbsent(() => fs.readdirSync(dir))?.sort() ?? [];
}

function entriesOf(dir: string): fs.Dirent[] {
  return unlessAbsent(() => fs.readdirSync(dir, { withFileTypes: true })) ?? [];
}

function sortedEntriesOf(dir: string): fs.Dirent[] {
  return entriesOf(dir).sort((one, other) => (one.name < other.name ? -1 : 1));
}

/** Whether an entry of a folder is a regular file, or a link to one. */
function leadsToFile(dir: string, entry: fs.Dirent): boolean {
  return entry.isFile() || isFile(`${dir}/${entry.name}`);
}

function addFilesUnder(dir: string, prefix: string, files: string[]): void {
  for (const entry of sortedEntriesOf(dir)) {
    const { name } = entry;
    if (name === '.git') continue;
    if (entry.isDirectory()) addFilesUnder(`${dir}/${name}`, `${prefix}${name}/`, files);
    else if (leadsToFile(dir, entry)) files.push(prefix + name);
  }
}

/** The regular files under a folder, relative to it. Links to folders are not followed. */
export function listFilesUnder(dir: string): string[] {
  const files: string[] = [];
  addFilesUnder(dir, '', files);
  return files;
}

export function checkSize(file: string, size: number, limit: number): void {
  if (size <= limit) return;
  throw new TueError('file', `the file is too large: ${size} bytes, and the limit is ${limit}`, {
    origin: { file },
  });
}

/** Whether there is a file to read. Throws for devices and pipes, since they may never end. */
function isThereToRead(file: string, limit = Infinity): boolean {
  const stats = stat(file);
  if (!stats) return false;
  if (!stats.isFile()) {
    throw new TueError('file', 'this is not a regular file', { origin: { file } });
  }
  checkSize(file, stats.size, limit);
  return true;
}

/** A file's bytes, or undefined where there is none. */
export function readBytes(file: string, limit?: number): Buffer | undefined {
  return isThereToRead(file, limit) ? fs.readFileSync(file) : undefined;
}

/** Signs of another encoding than UTF-8, of a byte order mark, or of other line endings. */
const NEEDS_DECODING = /[\0\r\uFEFF\uFFFD]/;

function textOf(file: string): string {
  // Node reads UTF-8 several times faster than bytes.
  const text = fs.readFileSync(file, 'utf8');
  return NEEDS_DECODING.test(text) ? decodeText(fs.readFileSync(file)) : text;
}

export function readText(file: string, limit?: number): string | undefined {
  return isThereToRead(file, limit) ? textOf(file) : undefined;
}

/** The caller knows that these are regular files. A file that is gone by now is left out. */
function textsOf(dir: string, names: readonly string[]): Map<string, string> {
  const texts = new Map<string, string>();
  for (const name of names) {
    const text = unlessAbsent(() => textOf(`${dir}/${name}`));
    if (text !== undefined) texts.set(name, text);
  }
  return texts;
}

/** The text of each regular file under a folder, by its path from there. For many small files. */
export function readTextsUnder(dir: string): Map<string, string> {
  return textsOf(dir, listFilesUnder(dir));
}

/** As `readTextsUnder`, for the wanted files that lie directly in the folder. */
export function readTextsIn(dir: string, isWanted: (name: string) => boolean): Map<string, string> {
  const names = sortedEntriesOf(dir)
    .filter((entry) => isWanted(entry.name) && leadsToFile(dir, entry))
    .map(({ name }) => name);
  return textsOf(dir, names);
}

/** The names of the folders in a folder, and of the links to folders. */
export function listFolders(dir: string): string[] {
  const isFolder = (entry: fs.Dirent): boolean =>
    entry.isDirectory() || (entry.isSymbolicLink() && fs.existsSync(`${dir}/${entry.name}/.`));
  return entriesOf(dir)
    .filter(isFolder)
    .map(({ name }) => name);
}

/** The file itself if it exists, or else the nearest existing folder above it. */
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
