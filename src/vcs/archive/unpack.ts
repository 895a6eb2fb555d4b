import path from 'node:path';
import { errnoOf, TueError } from '../../base/error.js';
import { someOf } from '../../base/text.js';
import { UnreadableArchive, type Member, type Reader } from '../../host/archive/member.js';
import { writeMembers } from '../../host/archive/write-members.js';
import { linkText, ownStats } from '../../host/file-operations.js';
import { listDirectory, lstat, moveDirectory, setMode } from '../../host/files.js';
import type { Host } from '../../host/process.js';
import { withScratch } from '../../host/scratch.js';
import type { Archive } from './archive.js';
import { ArchiveBudget } from './budget.js';
import { foldersAbove, plainPath } from '../shared/tree.js';

/** As many links as Linux follows in one path. */
const MOST_HOPS = 40;
const LONGEST_PATH = 4096;
/** The system's errors for members that contradict each other, such as a file inside a file. */
const CONTRADICTIONS = new Set(['EEXIST', 'EISDIR', 'ENOTDIR', 'ENOENT', 'ENAMETOOLONG']);

function refusal({ url }: Archive, name: string, why: string): TueError {
  return new TueError('source', `${url} is refused: ${JSON.stringify(name)} ${why}`);
}

/** The libraries are loaded only here. */
async function readerOf({ type }: Archive): Promise<Reader> {
  if (type === 'zip') return (await import('../../host/archive/read-zip.js')).readZip;
  return (await import('../../host/archive/read-tar.js')).readTar;
}

/** Stops at the first member that goes past a limit. */
async function membersOf(host: Host, archive: Archive, read: Reader): Promise<Member[]> {
  const budget = new ArchiveBudget(archive.url, host.variables);
  const members: Member[] = [];
  const onProgress = (bytes: number): void => budget.checkStream(bytes);
  for await (const part of read(host, archive.file, { withContent: false, onProgress })) {
    if (Buffer.isBuffer(part)) continue;
    if (Math.max(part.name.length, part.linkedTo.length) > LONGEST_PATH) {
      throw refusal(archive, part.name.slice(0, 80), 'has too long a path');
    }
    budget.spend(part);
    members.push(part);
  }
  return members;
}

/** Refuses members that would write outside the folder, or that are no ordinary files. */
function checkMembers(archive: Archive, members: readonly Member[]): void {
  const linkMembers = members.filter(({ kind }) => kind === 'link');
  const links = new Set(linkMembers.map(({ name }) => plainPath(name)));
  for (const { kind, name, linkedTo } of members) {
    if (kind === 'sparse file') {
      throw refusal(archive, name, 'is a sparse file; pack the archive without --sparse');
    }
    if (kind === 'other') throw refusal(archive, name, 'is not a file, a folder or a link');
    const places = kind === 'hard link' ? [name, linkedTo] : [name];
    for (const place of places) {
      const isOutside = place.startsWith('/') || place.split('/').includes('..');
      if (isOutside) throw refusal(archive, place, 'lies outside its folder');
      const isBehindLink = foldersAbove(plainPath(place)).some((folder) => links.has(folder));
      const isAlsoLink = kind !== 'link' && links.has(plainPath(place));
      if (isBehindLink || isAlsoLink) {
        throw refusal(archive, place, 'would be written through a link');
      }
    }
  }
}

/** Follows a link part by part, because `..` after a link starts from that link's destination. */
function leadsOutside(root: string, link: string): boolean {
  const reached: string[] = [];
  const remaining = link.split('/');
  let hops = 0;
  while (remaining.length > 0) {
    const part = remaining.shift() ?? '';
    if (part === '' || part === '.') continue;
    if (part === '..') {
      if (reached.length === 0) return true;
      reached.pop();
      continue;
    }
    const file = path.join(root, ...reached, part);
    if (!lstat(file)?.isSymbolicLink()) {
      reached.push(part);
      continue;
    }
    const destination = linkText(file);
    hops++;
    if (destination.startsWith('/') || hops > MOST_HOPS) return true;
    remaining.unshift(...destination.split('/'));
  }
  return false;
}

/** Refuses links that lead outside. Clears setuid bits, and gives the owner access to each file. */
function checkLinksAndModes(archive: Archive, root: string, name = ''): void {
  const file = path.join(root, name);
  const stats = ownStats(file);
  if (stats.isSymbolicLink()) {
    if (!leadsOutside(root, name)) return;
    throw refusal(archive, name, 'is a link that leads outside its folder');
  }
  const ownerAccess = stats.isDirectory() ? 0o700 : 0o600;
  setMode(file, (stats.mode & 0o755) | ownerAccess);
  if (!stats.isDirectory()) return;
  for (const inner of listDirectory(file)) {
    checkLinksAndModes(archive, root, path.join(name, inner));
  }
}

/**
 * The folder to take from the unpacked files. As in wstool, the start of its name is enough.
 * By default it is the folder that holds everything, if there is one.
 */
function topOf({ folder, url }: Archive, files: string): string {
  const isFolder = (name: string): boolean => lstat(path.join(files, name))?.isDirectory() ?? false;
  const names = listDirectory(files);
  if (folder === undefined) return names.length === 1 ? (names.find(isFolder) ?? '') : '';
  const named = plainPath(folder);
  const staysInside = !named.split('/').includes('..');
  if (staysInside && [...foldersAbove(named), named].every(isFolder)) return named;
  const [match, ...others] = names.filter((name) => name.startsWith(named) && isFolder(name));
  if (match !== undefined && others.length === 0) return match;
  throw new TueError('source', `${url} has no folder '${folder}'`, {
    hint: `An archive's version names the folder to take from it. It has: ${someOf(names)}`,
  });
}

/** Reads the archive twice: first to check all of it, and then to write it. */
async function extract(host: Host, archive: Archive, files: string): Promise<Member[]> {
  const read = await readerOf(archive);
  try {
    const members = await membersOf(host, archive, read);
    checkMembers(archive, members);
    await writeMembers(read(host, archive.file, { withContent: true }), files);
    return members;
  } catch (error) {
    const isDamaged =
      error instanceof UnreadableArchive || CONTRADICTIONS.has(errnoOf(error) ?? '');
    if (!isDamaged || !(error instanceof Error)) throw error;
    throw new TueError('source', `cannot unpack ${archive.url} as a ${archive.type} archive`, {
      output: error.message,
    });
  }
}

/** Unpacks to a new folder. Returns the folder that was taken, spelled as in the archive. */
export function unpack(host: Host, archive: Archive, to: string): Promise<string | undefined> {
  return withScratch(async (scratch) => {
    const files = path.join(scratch, 'files');
    const members = await extract(host, archive, files);
    const folder = topOf(archive, files);
    const top = path.join(files, folder);
    checkLinksAndModes(archive, top);
    moveDirectory(top, to);
    const isDotted = members.some(({ name }) => name.startsWith(`./${folder}/`));
    if (isDotted) return `./${folder}`;
    return folder === '' ? undefined : folder;
  }, path.dirname(to));
}
