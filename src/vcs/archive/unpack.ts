import fs from 'node:fs';
import path from 'node:path';
import { errnoOf, TueError } from '../../base/error.js';
import { someOf } from '../../base/text.js';
import { UnreadableArchive, type Member, type Reader } from '../../host/archive/member.js';
import { writeMembers } from '../../host/archive/write-members.js';
import { listDirectory, lstat, moveDirectory } from '../../host/files.js';
import type { Host } from '../../host/process.js';
import { withScratch } from '../../host/scratch.js';
import type { Archive } from './archive.js';
import { ArchiveBudget } from './budget.js';
import { foldersAbove } from '../shared/tree.js';

const MOST_HOPS = 40;
const LONGEST_PATH = 4096;
/** What the system says to members that contradict each other, such as a file inside a file. */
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
    if (Math.max(part.name.length, part.linkedTo.length) > LONGEST_PATH)
      throw refusal(archive, part.name.slice(0, 80), 'has too long a path');
    budget.spend(part);
    members.push(part);
  }
  return members;
}

/** Before anything is written. */
function checkMembers(archive: Archive, members: readonly Member[]): void {
  const plain = (name: string): string => path.posix.join('.', name).replace(/\/$/, '');
  const links = new Set(
    members.filter(({ kind }) => kind === 'link').map(({ name }) => plain(name)),
  );
  for (const { kind, name, linkedTo } of members) {
    if (kind === 'sparse file')
      throw refusal(archive, name, 'is a sparse file; pack the archive without --sparse');
    if (kind === 'other') throw refusal(archive, name, 'is not a file, a folder or a link');
    for (const place of kind === 'hard link' ? [name, linkedTo] : [name]) {
      if (place.startsWith('/') || place.split('/').includes('..'))
        throw refusal(archive, place, 'lies outside its folder');
      if (
        foldersAbove(plain(place)).some((folder) => links.has(folder)) ||
        (kind !== 'link' && links.has(plain(place)))
      )
        throw refusal(archive, place, 'would be written through a link');
    }
  }
}

/** Follows a link part by part, as the system does: `..` after another link is not what it looks like. */
function leaves(root: string, link: string): boolean {
  const [at, rest] = [[] as string[], link.split('/')];
  for (let hops = 0, part; (part = rest.shift()) !== undefined;) {
    if (part === '..' && at.pop() === undefined) return true;
    if (/^\.{0,2}$/.test(part)) continue;
    const file = path.join(root, ...at, part);
    const destination = lstat(file)?.isSymbolicLink() ? fs.readlinkSync(file) : undefined;
    if (destination === undefined) at.push(part);
    else if (destination.startsWith('/') || ++hops > MOST_HOPS) return true;
    else rest.unshift(...destination.split('/'));
  }
  return false;
}

/** Also takes away setuid bits, and modes that would keep the owner out. */
function checkFiles(archive: Archive, root: string, name = ''): void {
  const file = path.join(root, name);
  const stats = fs.lstatSync(file);
  if (stats.isSymbolicLink()) {
    if (leaves(root, name)) throw refusal(archive, name, 'is a link that leads outside its folder');
    return;
  }
  fs.chmodSync(file, (stats.mode & 0o755) | (stats.isDirectory() ? 0o700 : 0o600));
  if (stats.isDirectory())
    for (const inner of listDirectory(file)) checkFiles(archive, root, path.join(name, inner));
}

/** As in wstool, the start of a folder's name is enough. Without a name, a folder that holds everything is the top. */
function topOf({ folder, url }: Archive, files: string): string {
  const isFolder = (name: string): boolean => lstat(path.join(files, name))?.isDirectory() ?? false;
  const names = listDirectory(files);
  if (folder === undefined) return names.length === 1 ? (names.find(isFolder) ?? '') : '';
  const inner = path.posix.join('.', folder).replace(/\/$/, '');
  if (!inner.split('/').includes('..') && [...foldersAbove(inner), inner].every(isFolder))
    return inner;
  const [match, ...others] = names.filter((name) => name.startsWith(inner) && isFolder(name));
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

/** Into a folder that is absent. Returns the folder that was taken from the archive, as that spells it, if any. */
export function unpack(host: Host, archive: Archive, to: string): Promise<string | undefined> {
  return withScratch(async (scratch) => {
    const files = path.join(scratch, 'files');
    const members = await extract(host, archive, files);
    const folder = topOf(archive, files);
    const top = path.join(files, folder);
    checkFiles(archive, top);
    moveDirectory(top, to);
    return members.some(({ name }) => name.startsWith(`./${folder}/`))
      ? `./${folder}`
      : folder || undefined;
  }, path.dirname(to));
}
