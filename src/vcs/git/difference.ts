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
import { Git } from './git.js';
import type { Submodule } from './gitmodules.js';
import { submoduleWork } from './local-work.js';
import { noteSightings } from './provenance.js';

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
  const items = await git.list([
    'diff-tree',
    '-r',
    '-z',
    '--no-renames',
    '--ignore-submodules=none',
    from,
    to,
  ]);
  return items.flatMap((item, index) => {
    if (index % 2 === 1) return [];
    const [fromMode = '', toMode = '', fromId = '', toId = ''] = item.slice(1).split(' ');
    return [
      {
        path: items[index + 1] ?? '',
        from: { mode: fromMode, id: fromId },
        to: { mode: toMode, id: toId },
      },
    ];
  });
}

function isLeaving({ from, to }: Entry): boolean {
  return from.mode === SUBMODULE && to.mode !== SUBMODULE;
}

/** For each path that the move creates: the untracked files at that place, or in a folder there. */
function untrackedInTheWay(dir: string, entries: readonly Entry[]): string[] {
  const deleted = new Set(
    entries.filter(({ to }) => to.mode === ABSENT).map((entry) => entry.path),
  );
  const liesInDeleted = (name: string): boolean =>
    name !== '.' && (deleted.has(name) || liesInDeleted(path.dirname(name)));
  return entries.flatMap(({ path: name, from, to }) => {
    const place = path.join(dir, name);
    const stats = from.mode === ABSENT && !liesInDeleted(name) ? lstat(place) : undefined;
    if (!stats) return [];
    if (!stats.isDirectory()) return [name];
    // git leaves the folder of a removed submodule behind, and takes it up again.
    if (to.mode === SUBMODULE && isFile(path.join(place, '.git'))) return [];
    return listFilesUnder(place)
      .map((file) => `${name}/${file}`)
      .filter((file) => !liesInDeleted(file));
  });
}

/** Where the submodule is still at the commit that the outer repository records, that commit is upstream's choice. */
async function holdsWork(git: Git, { path: name, from }: Entry): Promise<boolean> {
  const dir = path.join(git.dir, name);
  if (!isClone(dir)) return listDirectory(dir).length > 0;
  return (await submoduleWork(new Git(git.host, dir), from.id)).length > 0;
}

/** What a move between two commits changes, and what stands in its way. This changes nothing. */
export async function compare(git: Git, from: string, to: string): Promise<Comparison> {
  const [entries, status] = await Promise.all([
    entriesBetween(git, from, to),
    git.list([
      'status',
      '--porcelain',
      '-z',
      '--no-renames',
      '--untracked-files=no',
      '--ignore-submodules=all',
    ]),
  ]);
  const changed = new Set(entries.map((entry) => entry.path));
  const edited = status.map((line) => line.slice(3));
  const inTheWay = [
    ...edited.filter((file) => changed.has(file)),
    ...untrackedInTheWay(git.dir, entries).filter((file) => !isCache(file)),
  ];
  for (const entry of entries.filter(isLeaving))
    if (await holdsWork(git, entry)) inTheWay.push(entry.path);
  const arriving = entries
    .filter((entry) => entry.to.mode === SUBMODULE)
    .map((entry) => ({ path: entry.path, commit: entry.to.id }));
  return { changed, arriving, inTheWay, edited };
}

/**
 * Clears what git itself would stumble over or leave behind, once `compare` has found nothing in the way: caches, and the
 * files of submodules that go. The history of such a submodule stays in `.git/modules`.
 */
export async function makeRoom(git: Git, from: string, to: string): Promise<void> {
  const entries = await entriesBetween(git, from, to);
  for (const file of untrackedInTheWay(git.dir, entries).filter(isCache)) {
    remove(path.join(git.dir, file));
    removeEmptyUpTo(path.dirname(path.join(git.dir, file)), git.dir);
  }
  for (const entry of entries.filter((one) => one.from.mode === SUBMODULE)) {
    const dir = path.join(git.dir, entry.path);
    if (!isClone(dir)) continue;
    const inner = await readClone(new Git(git.host, dir));
    // Afterwards nothing else tells that the outer repository chose this commit.
    if (inner.head === entry.from.id) noteSightings(inner, [{ id: inner.head, ref: 'HEAD' }]);
    // The user may have gone on working since the comparison.
    if (!isLeaving(entry) || (await holdsWork(git, entry))) continue;
    await git.run(['submodule', '--quiet', 'absorbgitdirs', '--', entry.path], {
      onInterrupt: 'wait',
    });
    await git.run(['submodule', '--quiet', 'deinit', '--force', '--', entry.path], {
      onInterrupt: 'wait',
    });
  }
}
