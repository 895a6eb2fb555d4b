import path from 'node:path';
import { linkDestination, readBytes, realPath, remove, setMode } from '../../../host/files.js';
import {
  copyFollowingLinks,
  entriesUnder,
  linksUnder,
  overwrite,
} from '../../../host/install-tree.js';
import { isInside } from '../../../host/paths.js';

/** A path of this machine, and what stands for it where the package is installed. */
export type Move = readonly [from: string, to: string];

export interface Relocation {
  /** In order: the first that fits counts. */
  moves: readonly Move[];
  /** Folders that the package has no counterpart of. */
  lost: readonly Move[];
}

/** The build tools note such paths here, and nothing that is installed reads them. */
const HARMLESS = /(^|\/)(cmake\/[^/]+Config\.cmake|parent_prefix_path\/[^/]+|SOURCES\.txt)$/;

/** Latin-1 keeps every byte, whatever the file's encoding is. */
function patternOf(dir: string): RegExp {
  const bytes = Buffer.from(dir).toString('latin1');
  return new RegExp(
    `(?<![\\w.]{2})${bytes.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')}(?![\\w.-])`,
    'g',
  );
}

function moved(text: string, moves: readonly Move[]): string {
  return moves.reduce((now, [from, to]) => now.replace(patternOf(from), () => to), text);
}

/** Returns whether the link leads nowhere once it is installed. */
function mendLink(link: string, { lost }: Relocation, tree: string): boolean {
  const destination = linkDestination(link) ?? link;
  const isLost = lost.some(([dir]) => isInside(destination, dir));
  if (!isLost || isInside(destination, tree)) return false;
  const real = realPath(link);
  remove(link);
  if (real !== undefined) copyFollowingLinks(real, link);
  return real === undefined;
}

/** Returns whether the file asks for something that the package does not have. */
function mendFile(file: string, { moves, lost }: Relocation): boolean {
  const bytes = readBytes(file) ?? Buffer.of();
  if (![...moves, ...lost].some(([dir]) => bytes.includes(dir))) return false;
  if (bytes.includes(0)) {
    // Python compiles it again.
    if (file.endsWith('.pyc')) remove(file);
    return !file.endsWith('.pyc');
  }
  const known = moved(bytes.toString('latin1'), moves);
  const text = moved(known, lost);
  overwrite(file, Buffer.from(text, 'latin1'));
  return text !== known && !HARMLESS.test(file);
}

/** Takes this machine's paths out of a tree, and makes it readable for all. Returns the files that may miss something. */
export function relocate(tree: string, relocation: Relocation): string[] {
  const broken = linksUnder(tree).filter((link) => mendLink(link, relocation, tree));
  for (const { file, stats } of entriesUnder(tree)) {
    if (stats.isSymbolicLink()) continue;
    setMode(file, stats.isDirectory() || stats.mode & 0o100 ? 0o755 : 0o644);
    if (stats.isFile() && mendFile(file, relocation)) broken.push(file);
  }
  return broken.map((file) => path.relative(tree, file));
}
