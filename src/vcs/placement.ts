import path from 'node:path';
import { TueError } from '../base/error.js';
import {
  isDirectory,
  listDirectory,
  lstat,
  moveDirectory,
  realPath,
  remove,
} from '../host/files.js';
import { isInside } from '../host/paths.js';

function holdsOnly(dir: string, nested: readonly string[]): boolean {
  return listDirectory(dir).every((name) => {
    const inner = path.join(dir, name);
    if (nested.includes(inner)) return true;
    return (
      nested.some((one) => isInside(one, inner)) && isDirectory(inner) && holdsOnly(inner, nested)
    );
  });
}

/** A new clone needs a place that is absent, or holds nothing but the `nested` sources of the same run. */
export function refuseOccupiedPlace(place: string, nested: readonly string[]): void {
  if (!lstat(place) || (isDirectory(place) && holdsOnly(place, nested))) return;
  throw new TueError('source', `${place} exists and is not a git repository`, {
    hint: 'Move it out of the way, then run the command again.',
  });
}

/** The renames that merge one folder into another. */
function renamesInto(
  from: string,
  to: string,
  nested: readonly string[],
): { from: string; to: string }[] {
  if (!lstat(to)) return [{ from, to }];
  const isFolder = lstat(from)?.isDirectory() ?? false;
  if (!isFolder || (nested.includes(to) && listDirectory(from).length > 0)) {
    throw new TueError(
      'source',
      `${to} is wanted for a source of its own, and the repository around it has files there`,
      {
        hint: "Give one of them another 'path'.",
      },
    );
  }
  return listDirectory(from).flatMap((name) =>
    renamesInto(path.join(from, name), path.join(to, name), nested),
  );
}

/** Moves a new clone to its place, around the sources that lie there already. */
export function placeClone(staged: string, place: string, nested: readonly string[]): void {
  refuseOccupiedPlace(place, nested);
  if (listDirectory(place).length === 0) return moveDirectory(staged, realPath(place) ?? place);
  const renames = renamesInto(staged, place, nested);
  // The place counts as a clone only when it is whole.
  const isLast = ({ to }: { to: string }): number => Number(to === path.join(place, '.git'));
  for (const { from, to } of renames.sort((one, other) => isLast(one) - isLast(other)))
    moveDirectory(from, to);
  remove(staged);
}
