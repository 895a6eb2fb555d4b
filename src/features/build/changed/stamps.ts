// A stamp is a short text that differs once a file has been touched in any way.
import { createHash, randomUUID } from 'node:crypto';
import path from 'node:path';
import { errnoOf } from '../../../base/error.js';
import { linkDestination, listDirectory, lstat, realPath, stat } from '../../../host/files.js';

/** By absolute path. */
export type Stamps = Map<string, string>;

type Stats = NonNullable<ReturnType<typeof stat>>;

export const FOLDER = 'folder';

/** What version control, Python and editors leave among sources. No build starts from these. */
const BY_PRODUCT =
  /^(\.(git|hg|svn|bzr|cache|(pytest|mypy|ruff)_cache)|__pycache__|.*\.(pyc|egg-info))$/;

/** A link may lead to a whole disk. Beyond this number of files, a folder always counts as changed. */
const MOST_FILES = 500_000;

/** A file system that keeps whole seconds may give two writes within this time the same stamp. */
const COARSE_TICK_MS = 2000;

export function digestOf(value: unknown): string {
  const text = JSON.stringify(value instanceof Map ? [...value] : (value ?? null));
  return createHash('sha256').update(text).digest('hex').slice(0, 24);
}

/** A stamp that equals no other, for a file whose state cannot be known. */
export function unknownStamp(): string {
  return randomUUID();
}

/** A program can restore the size and the modification time, but not the change time. */
function stampFrom({ ino, mode, size, mtimeMs, ctimeMs }: Stats): string {
  return `${ino} ${mode} ${size} ${mtimeMs} ${ctimeMs}`;
}

export function changeTimeIn(stamp: string): number {
  return Number(stamp.split(' ')[4]);
}

/** Whether the file could be written again now, and keep its stamp. */
export function isUnsettled(stamp: string): boolean {
  const time = changeTimeIn(stamp);
  return time % 1000 === 0 && Math.abs(Date.now() - time) < COARSE_TICK_MS;
}

/** What this user cannot read, the build cannot read either. */
function unlessDenied<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch (error) {
    if (errnoOf(error) === 'EACCES') return undefined;
    throw error;
  }
}

export function namesIn(dir: string): string[] {
  return unlessDenied(() => listDirectory(dir)) ?? [];
}

/** The stamp of what a path leads to. */
export function stampOf(file: string): string {
  const stats = unlessDenied(() => stat(file));
  return stats ? stampFrom(stats) : 'absent';
}

export function stampsOf(files: readonly string[]): Stamps {
  return new Map(files.map((file) => [file, stampOf(file)]));
}

interface Walk {
  /** How many levels of folders to list. */
  depth?: number;
  /** Whether a link counts only by where it points, and by whether that exists. */
  staysAtLinks?: boolean;
  /** Leaves out a folder, or the destination of a link. It gets the real path. */
  skips?: (real: string) => boolean;
}

/** The stamps of some files and folders, and of all under them. A folder counts only by its name and mode. */
export function stampsUnder(
  roots: readonly string[],
  { depth = Infinity, staysAtLinks, skips }: Walk = {},
): Stamps {
  const stamps: Stamps = new Map();
  const entered = new Set<string>();

  const follow = (link: string, level: number): void => {
    const real = unlessDenied(() => realPath(link));
    const isSkipped = real !== undefined && skips?.(real);
    if (isSkipped) return;
    stamps.set(link, `to ${linkDestination(link)}: ${real ?? 'absent'}`);
    if (real !== undefined && !staysAtLinks) visit(real, level);
  };

  const enter = (dir: string, { mode }: Stats, level: number): void => {
    if (entered.has(dir) || (level > 0 && skips?.(dir))) return;
    entered.add(dir);
    stamps.set(dir, stamps.size > MOST_FILES ? unknownStamp() : `${FOLDER} ${mode}`);
    if (level >= depth || stamps.size > MOST_FILES) return;
    for (const name of namesIn(dir)) {
      if (!BY_PRODUCT.test(name)) visit(path.join(dir, name), level + 1);
    }
  };

  const visit = (file: string, level: number): void => {
    const stats = unlessDenied(() => lstat(file));
    if (stats?.isSymbolicLink()) follow(file, level);
    else if (stats?.isDirectory()) enter(file, stats, level);
    else if (stats) stamps.set(file, stampFrom(stats));
    // Node cannot look at a file whose name is not UTF-8.
    else if (file.includes('\uFFFD')) stamps.set(file, unknownStamp());
  };

  for (const root of roots) visit(root, 0);
  return stamps;
}
