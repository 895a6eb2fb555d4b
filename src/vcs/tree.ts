import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { someOf } from '../base/text.js';
import { listDirectory } from '../host/files.js';

/** What is in a folder, other than folders: a fingerprint for each path. */
export type Tree = ReadonlyMap<string, string>;

const chunk = Buffer.allocUnsafe(256 * 1024);

export function checksumOf(file: string): string {
  const hash = createHash('sha256');
  const handle = fs.openSync(file, 'r');
  try {
    for (let size; (size = fs.readSync(handle, chunk)) > 0;) hash.update(chunk.subarray(0, size));
  } finally {
    fs.closeSync(handle);
  }
  return hash.digest('hex');
}

/** Links are not followed. `without` is the client's own folder. */
export function treeOf(dir: string, without?: string): Tree {
  const tree = new Map<string, string>();
  const visit = (name: string): void => {
    const file = path.join(dir, name);
    const stats = fs.lstatSync(file);
    if (stats.isDirectory()) for (const inner of listDirectory(file)) visit(`${name}/${inner}`);
    else if (stats.isSymbolicLink()) tree.set(name, `link ${fs.readlinkSync(file)}`);
    else
      tree.set(
        name,
        stats.isFile()
          ? `${stats.mode & 0o100 ? 'program' : 'file'} ${checksumOf(file)}`
          : 'special',
      );
  };
  for (const name of listDirectory(dir)) if (name !== without) visit(name);
  return tree;
}

export function foldersAbove(name: string): string[] {
  const parts = name.split('/');
  return parts.slice(1).map((_, index) => parts.slice(0, index + 1).join('/'));
}

export function differing(one: Tree, other: Tree): string[] {
  return [...new Set([...one.keys(), ...other.keys()])]
    .filter((name) => one.get(name) !== other.get(name))
    .sort();
}

/**
 * Why a folder that holds `now` cannot go from one tree to another without harm to the user's files.
 * A `strict` client would also report a conflict over an equal file, or over one in a folder that goes.
 */
export function obstaclesTo(from: Tree, to: Tree, now: Tree, strict: boolean): string[] {
  const changed = new Set(differing(from, to));
  const foldersOf = (tree: Tree): Set<string> => new Set([...tree.keys()].flatMap(foldersAbove));
  const [before, after] = [foldersOf(from), foldersOf(to)];
  const written = new Set([...changed].filter((name) => to.has(name)).flatMap(foldersAbove));
  const inTheWay = differing(from, now).filter((name) => {
    if (!strict && now.get(name) === to.get(name)) return false;
    if (changed.has(name)) return true;
    const isLost = (folder: string): boolean =>
      (changed.has(folder) && to.has(folder)) ||
      (strict && before.has(folder) && !after.has(folder));
    return now.has(name) && (written.has(name) || foldersAbove(name).some(isLost));
  });
  return inTheWay.length > 0 ? [`local changes are in the way: ${someOf(inTheWay)}`] : [];
}
