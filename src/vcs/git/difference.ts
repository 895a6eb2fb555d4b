import path from 'node:path';
import {
  isFile,
  listDirectory,
  listFilesUnder,
  lstat,
  remove,
  removeEmptyUpTo,
} from '../../host/files.js';
import { isCache } from '../shared/work.js';
import { isClone, readClone } from './clone-state.js';
import type { Git } from './git.js';
import type { Submodule } from './gitmodules.js';
import { submoduleHasWork } from './local-work.js';
import { noteSightings } from './provenance.js';

/** File modes in the output of `git diff-tree`. */
const ABSENT = '000000';
const SUBMODULE = '160000';

/** One path that differs between two commits. */
interface Entry {
  path: string;
  from: { mode: string; id: string };
  to: { mode: string; id: string };
}

export interface Comparison {
  changed: Set<string>;
  /** The submodules that the move adds, or brings to another commit. */
  arriving: Submodule[];
  /** The paths that hold something of the user's, and that the move needs. */
  inTheWay: string[];
  /** The tracked files that the user has changed, in the way or not. */
  edited: string[];
}

async function entriesBetween(git: Git, from: string, to: string): Promise<Entry[]> {
  const flags = ['-r', '-z', '--no-renames', '--ignore-submodules=none'];
  const items = await git.list(['diff-tree', ...flags, from, to]);
  const entries: Entry[] = [];
  // Each entry is two items: `:MODE MODE ID ID STATUS`, and the path.
  for (let index = 0; index < items.length; index += 2) {
    const [details = '', name = ''] = items.slice(index, index + 2);
    const [fromMode = '', toMode = '', fromId = '', toId = ''] = details.slice(1).split(' ');
    entries.push({
      path: name,
      from: { mode: fromMode, id: fromId },
      to: { mode: toMode, id: toId },
    });
  }
  return entries;
}

function removesSubmodule({ from, to }: Entry): boolean {
  return from.mode === SUBMODULE && to.mode !== SUBMODULE;
}

/** The untracked files at or under the paths that the move creates. */
function untrackedInTheWay(dir: string, entries: readonly Entry[]): string[] {
  const deletions = entries.filter(({ to }) => to.mode === ABSENT);
  const deleted = new Set(deletions.map((entry) => entry.path));
  const liesInDeleted = (name: string): boolean =>
    name !== '.' && (deleted.has(name) || liesInDeleted(path.dirname(name)));
  const additions = entries.filter((entry) => entry.from.mode === ABSENT);
  return additions.flatMap(({ path: name, to }) => {
    const place = path.join(dir, name);
    const stats = liesInDeleted(name) ? undefined : lstat(place);
    if (!stats) return [];
    if (!stats.isDirectory()) return [name];
    // git leaves the folder of a removed submodule behind, and can use it again.
    if (to.mode === SUBMODULE && isFile(path.join(place, '.git'))) return [];
    return listFilesUnder(place)
      .map((file) => `${name}/${file}`)
      .filter((file) => !liesInDeleted(file));
  });
}

/** Whether the folder of a submodule holds anything of the user's. */
async function holdsWork(git: Git, entry: Entry): Promise<boolean> {
  const inner = git.inside(entry.path);
  if (!isClone(inner.dir)) return listDirectory(inner.dir).length > 0;
  return submoduleHasWork(inner, entry.from.id);
}

async function editedFiles(git: Git): Promise<string[]> {
  const flags = ['-z', '--no-renames', '--untracked-files=no', '--ignore-submodules=all'];
  const status = await git.list(['status', '--porcelain', ...flags]);
  return status.map((line) => line.slice(3));
}

/** What a move between two commits changes, and what stands in its way. This changes nothing. */
export async function compare(git: Git, from: string, to: string): Promise<Comparison> {
  const [entries, edited] = await Promise.all([entriesBetween(git, from, to), editedFiles(git)]);
  const changed = new Set(entries.map((entry) => entry.path));
  const inTheWay = [
    ...edited.filter((file) => changed.has(file)),
    ...untrackedInTheWay(git.dir, entries).filter((file) => !isCache(file)),
  ];
  for (const entry of entries.filter(removesSubmodule)) {
    if (await holdsWork(git, entry)) inTheWay.push(entry.path);
  }
  const arriving = entries
    .filter((entry) => entry.to.mode === SUBMODULE)
    .map((entry) => ({ path: entry.path, commit: entry.to.id }));
  return { changed, arriving, inTheWay, edited };
}

/**
 * Call this once `compare` has found nothing in the way. It deletes the caches that git would not
 * overwrite, and the files of removed submodules. Their history stays in `.git/modules`.
 */
export async function makeRoom(git: Git, from: string, to: string): Promise<void> {
  const entries = await entriesBetween(git, from, to);
  for (const file of untrackedInTheWay(git.dir, entries).filter(isCache)) {
    remove(path.join(git.dir, file));
    removeEmptyUpTo(path.dirname(path.join(git.dir, file)), git.dir);
  }
  for (const entry of entries.filter((one) => one.from.mode === SUBMODULE)) {
    const submodule = git.inside(entry.path);
    if (!isClone(submodule.dir)) continue;
    const inner = await readClone(submodule);
    // After the move, only this note shows that the outer repository chose this commit.
    if (inner.head === entry.from.id) noteSightings(inner, [{ id: inner.head, ref: 'HEAD' }]);
    // The user may have gone on working since the comparison.
    if (!removesSubmodule(entry) || (await holdsWork(git, entry))) continue;
    const options = { onInterrupt: 'wait' } as const;
    await git.run(['submodule', '--quiet', 'absorbgitdirs', '--', entry.path], options);
    await git.run(['submodule', '--quiet', 'deinit', '--force', '--', entry.path], options);
  }
}
