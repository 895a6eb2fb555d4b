import fs from 'node:fs';
import path from 'node:path';
import { TueError } from '../base/error.js';
import { lines, someOf } from '../base/text.js';
import { listDirectory, lstat, makeDirectory, moveDirectory } from '../host/files.js';
import { lastWords, type Host } from '../host/process.js';
import { withScratch } from '../host/scratch.js';
import { tar, Tool } from './common.js';
import { foldersAbove } from './tree.js';

export type ArchiveType = 'tar' | 'zip';

export interface Archive {
  type: ArchiveType;
  file: string;
  /** For messages. */
  url: string;
  folder?: string;
}

interface Member {
  /** As `ls -l` has it, or `h` for a hard link. */
  kind: string;
  name: string;
  linkedTo?: string;
}

const unzip = new Tool(['unzip'], { UNZIP: undefined, UNZIPOPT: undefined, ZIPINFO: undefined, ZIPINFOOPT: undefined });
const MOST_HOPS = 40;

function refusal({ url }: Archive, name: string, why: string): TueError {
  return new TueError('source', `${url} is refused: ${JSON.stringify(name)} ${why}`);
}

async function read(host: Host, { type, url }: Archive, cwd: string, args: string[]): Promise<string[]> {
  const outcome = await (type === 'tar' ? tar : unzip).attempt(host, cwd, args);
  if (outcome.status === 0) return lines(outcome.stdout);
  throw new TueError('source', `cannot unpack ${url} as a ${type} archive`, { output: lastWords(outcome) });
}

/** A line that is not understood gives a member of no known kind, which is refused. */
async function membersOf(host: Host, archive: Archive, scratch: string): Promise<Member[]> {
  if (archive.type === 'zip') {
    // Two lines of heading, and one of totals.
    return (await read(host, archive, scratch, ['-Z', '-s', '-h', '-t', '-T', 'archive'])).slice(2, -1).map((line) => {
      const [, kind = '', name = line] = /^(.).*? \d{8}\.\d{6} (.*)$/.exec(line) ?? [];
      return { kind: kind === '?' ? '-' : kind, name: name.replaceAll('\\', '/') };
    });
  }
  const flags = ['--list', '--verbose', '--absolute-names', '--numeric-owner', '--quoting-style=c', '--file=archive'];
  return (await read(host, archive, scratch, flags)).map((line) => {
    const [name, linkedTo] = [...line.matchAll(/"((?:[^"\\]|\\.)*)"/g)].map((match) => match[1]);
    return { kind: name === undefined ? '' : line.charAt(0), name: name ?? line, linkedTo };
  });
}

/** Before anything is written. The tools have guards too, but those rename or skip a member and go on. */
function checkMembers(archive: Archive, members: readonly Member[]): void {
  const plain = (name: string): string => path.posix.join('.', name).replace(/\/$/, '');
  const links = new Set(members.filter(({ kind }) => kind === 'l').map(({ name }) => plain(name)));
  for (const { kind, name, linkedTo = '' } of members) {
    if (!/^[-dlh]$/.test(kind)) throw refusal(archive, name, 'is not a file, a folder or a link');
    for (const place of kind === 'h' ? [name, linkedTo] : [name]) {
      if (place.startsWith('/') || place.split('/').includes('..'))
        throw refusal(archive, place, 'lies outside its folder');
      if (foldersAbove(plain(place)).some((folder) => links.has(folder)) || (kind !== 'l' && links.has(plain(place))))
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
  if (stats.isDirectory()) for (const inner of listDirectory(file)) checkFiles(archive, root, path.join(name, inner));
}

/** As in wstool, the start of a folder's name is enough. Without a name, a folder that holds everything is the top. */
function topOf({ folder, url }: Archive, files: string): string {
  const isFolder = (name: string): boolean => lstat(path.join(files, name))?.isDirectory() ?? false;
  const names = listDirectory(files);
  if (folder === undefined) return names.length === 1 ? (names.find(isFolder) ?? '') : '';
  const inner = path.posix.join('.', folder).replace(/\/$/, '');
  if (!inner.split('/').includes('..') && [...foldersAbove(inner), inner].every(isFolder)) return inner;
  const [match, ...others] = names.filter((name) => name.startsWith(inner) && isFolder(name));
  if (match !== undefined && others.length === 0) return match;
  throw new TueError('source', `${url} has no folder '${folder}'`, {
    hint: `An archive's version names the folder to take from it. It has: ${someOf(names)}`,
  });
}

/** Into a folder that is absent. Returns the folder that was taken from the archive, as that spells it, if any. */
export function unpack(host: Host, archive: Archive, to: string): Promise<string | undefined> {
  return withScratch(async (scratch) => {
    // unzip reads an archive's name as a pattern, and tar one with a colon as a host's.
    fs.symlinkSync(path.resolve(archive.file), path.join(scratch, 'archive'));
    const members = await membersOf(host, archive, scratch);
    checkMembers(archive, members);
    const files = path.join(scratch, 'files');
    makeDirectory(files);
    const args =
      archive.type === 'zip'
        ? ['-q', '-o', '-P', '', 'archive', '-d', 'files']
        : ['--extract', '--no-same-owner', '--no-same-permissions', '--touch', '--file=archive', '--directory=files'];
    // Files get the present time, so that a build sees that they have changed.
    await read(host, archive, scratch, archive.type === 'zip' ? ['-DD', ...args] : args);
    const folder = topOf(archive, files);
    const top = path.join(files, folder);
    checkFiles(archive, top);
    moveDirectory(top, to);
    return members.some(({ name }) => name.startsWith(`./${folder}/`)) ? `./${folder}` : folder || undefined;
  }, path.dirname(to));
}
