import path from 'node:path';
import { checksumOf } from '../../host/checksum.js';
import { linkText, ownStats } from '../../host/file-operations.js';
import { listDirectory } from '../../host/files.js';

/** The files and links under a folder: a fingerprint for each relative path. */
export type Tree = ReadonlyMap<string, string>;

const OWNER_MAY_EXECUTE = 0o100;

/** Links are not followed. `without` is a name at the top to leave out, such as `.hg`. */
export function treeOf(dir: string, without?: string): Tree {
  const tree = new Map<string, string>();
  const visit = (name: string): void => {
    const file = path.join(dir, name);
    const stats = ownStats(file);
    if (stats.isDirectory()) {
      for (const inner of listDirectory(file)) visit(`${name}/${inner}`);
    } else if (stats.isSymbolicLink()) {
      tree.set(name, `link ${linkText(file)}`);
    } else if (stats.isFile()) {
      const kind = stats.mode & OWNER_MAY_EXECUTE ? 'program' : 'file';
      tree.set(name, `${kind} ${checksumOf(file)}`);
    } else {
      tree.set(name, 'special');
    }
  };
  for (const name of listDirectory(dir)) {
    if (name !== without) visit(name);
  }
  return tree;
}

/** For `a/b/c`: `a` and `a/b`. */
export function foldersAbove(name: string): string[] {
  const parts = name.split('/');
  return parts.slice(1).map((_, index) => parts.slice(0, index + 1).join('/'));
}

/** A relative path without `./` at its start or a slash at its end. The top itself is `.`. */
export function plainPath(name: string): string {
  return path.posix.join('.', name).replace(/\/$/, '');
}

/** The paths at which two trees differ, sorted. */
export function differing(one: Tree, other: Tree): string[] {
  const names = new Set([...one.keys(), ...other.keys()]);
  return [...names].filter((name) => one.get(name) !== other.get(name)).sort();
}
