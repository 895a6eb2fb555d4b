// A new checkout is made elsewhere, and then moved to its place.
import path from 'node:path';
import { TueError } from '../../base/error.js';
import {
  isDirectory,
  listDirectory,
  lstat,
  moveDirectory,
  realPath,
  remove,
} from '../../host/files.js';
import { isInside } from '../../host/paths.js';
import { withScratch } from '../../host/scratch.js';

const MOVE_IT = 'Move it out of the way, then run the command again.';

/** Whether a place is absent, or is a folder with nothing but the `nested` checkouts in it. */
function isFree(place: string, nested: readonly string[] = []): boolean {
  if (!lstat(place)) return true;
  if (!isDirectory(place)) return false;
  return listDirectory(place).every((name) => {
    const inner = path.join(place, name);
    if (nested.includes(inner)) return true;
    const leadsToNested = nested.some((checkout) => isInside(checkout, inner));
    return leadsToNested && isFree(inner, nested);
  });
}

export function refuseOccupied(dir: string, type: string): void {
  if (isFree(dir)) return;
  throw new TueError('source', `${dir} exists, and is in the way of a new ${type} checkout`, {
    hint: MOVE_IT,
  });
}

/** Has `make` build a checkout beside its place, and then moves it there by one rename. */
export async function createInOneStep(
  dir: string,
  type: string,
  make: (fresh: string) => Promise<void>,
): Promise<void> {
  refuseOccupied(dir, type);
  const place = realPath(dir) ?? path.resolve(dir);
  await withScratch(async (scratch) => {
    const fresh = path.join(scratch, 'new');
    await make(fresh);
    moveDirectory(fresh, place);
  }, path.dirname(place));
}

/** The place of a new git clone may already hold the `nested` checkouts of the same run. */
export function refuseOccupiedForClone(place: string, nested: readonly string[]): void {
  if (isFree(place, nested)) return;
  throw new TueError('source', `${place} exists and is not a git repository`, { hint: MOVE_IT });
}

interface Rename {
  from: string;
  to: string;
}

/** The renames that merge one folder into another. */
function renamesInto(from: string, to: string, nested: readonly string[]): Rename[] {
  if (!lstat(to)) return [{ from, to }];
  const isFolder = lstat(from)?.isDirectory() ?? false;
  if (!isFolder || (nested.includes(to) && listDirectory(from).length > 0)) {
    const clash = 'is wanted for a source of its own, and the repository around it has files there';
    throw new TueError('source', `${to} ${clash}`, { hint: "Give one of them another 'path'." });
  }
  return listDirectory(from).flatMap((name) =>
    renamesInto(path.join(from, name), path.join(to, name), nested),
  );
}

/** Moves a new git clone to its place, around the checkouts that are there already. */
export function placeClone(staged: string, place: string, nested: readonly string[]): void {
  refuseOccupiedForClone(place, nested);
  if (listDirectory(place).length === 0) return moveDirectory(staged, realPath(place) ?? place);
  const renames = renamesInto(staged, place, nested);
  // `.git` moves last, so that the place counts as a clone only when it is whole.
  const rank = ({ to }: Rename): number => (to === path.join(place, '.git') ? 1 : 0);
  renames.sort((one, other) => rank(one) - rank(other));
  for (const { from, to } of renames) moveDirectory(from, to);
  remove(staged);
}
