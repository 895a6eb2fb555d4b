// An obstacle is a reason why a checkout stays where it is. The run warns of it and goes on.
import path from 'node:path';
import { TueError } from '../../base/error.js';
import { someOf } from '../../base/text.js';
import { withScratch } from '../../host/scratch.js';
import { differing, foldersAbove, treeOf, type Tree } from './tree.js';

/** Turns a network error into an obstacle, and throws any other error on. */
export function networkObstacles(error: unknown): string[] {
  if (!(error instanceof TueError) || error.code !== 'network') throw error;
  return [[error.message, error.context.output].filter(Boolean).join('\n')];
}

export interface TreeChange {
  from: Tree;
  to: Tree;
  /** What the checkout holds now: `from` with the user's changes. */
  now: Tree;
}

function foldersOf(names: Iterable<string>): Set<string> {
  return new Set([...names].flatMap(foldersAbove));
}

/**
 * Why a checkout cannot go from one tree to another without harm to the user's files.
 * `strict` is for a tool that merges. Such a tool also reports a conflict for a file that already
 * has its new content, and for a file in a folder that is deleted.
 */
export function obstaclesTo({ from, to, now }: TreeChange, { strict = false } = {}): string[] {
  const changed = new Set(differing(from, to));
  const written = new Set([...changed].filter((name) => to.has(name)));
  const neededFolders = foldersOf(written);
  const foldersBefore = foldersOf(from.keys());
  const foldersAfter = foldersOf(to.keys());

  const isLost = (folder: string): boolean => {
    const becomesFile = written.has(folder);
    const isDeleted = foldersBefore.has(folder) && !foldersAfter.has(folder);
    return becomesFile || (strict && isDeleted);
  };
  const isInTheWay = (name: string): boolean => {
    if (!strict && now.get(name) === to.get(name)) return false;
    if (changed.has(name)) return true;
    return now.has(name) && (neededFolders.has(name) || foldersAbove(name).some(isLost));
  };
  const inTheWay = differing(from, now).filter(isInTheWay);
  return inTheWay.length > 0 ? [`local changes are in the way: ${someOf(inTheWay)}`] : [];
}

/** Functions that write the files of two versions, each to a new folder. */
interface VersionWriters {
  current: (to: string) => Promise<unknown>;
  next: (to: string) => Promise<unknown>;
}

/**
 * Finds the local changes that an update would merge into, leaving conflict markers in them.
 * `metaFolder` is the tool's own folder in the checkout, such as `.hg`.
 */
export function mergeObstacles(
  dir: string,
  metaFolder: string,
  write: VersionWriters,
): Promise<string[]> {
  return withScratch(async (scratch) => {
    const from = path.join(scratch, 'from');
    const to = path.join(scratch, 'to');
    await write.current(from);
    await write.next(to);
    const change = { from: treeOf(from), to: treeOf(to), now: treeOf(dir, metaFolder) };
    return obstaclesTo(change, { strict: true });
  });
}
