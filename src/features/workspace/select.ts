// Finds the checkouts that the arguments of a command mean.
import path from 'node:path';
import { TueError } from '../../base/error.js';
import { didYouMean } from '../../base/suggest.js';
import { realPath } from '../../host/files.js';
import { isInside, resolveUserPath } from '../../host/paths.js';
import type { Checkout, Workspace } from './workspace.js';

/** The innermost checkout that holds a place, or else the checkouts under the place. */
function checkoutsAt(all: readonly Checkout[], place: string): Checkout[] {
  const realDir = ({ dir }: Checkout): string => realPath(dir) ?? dir;
  const [innermost] = all
    .filter((checkout) => isInside(place, realDir(checkout)))
    .sort((one, other) => other.dir.length - one.dir.length);
  return innermost ? [innermost] : all.filter((checkout) => isInside(realDir(checkout), place));
}

/** A path starts from the current folder. A bare name is first looked for in the workspace. */
function basesFor(name: string, { sourceDir, root }: Workspace): string[] {
  if (/^\.\.?(\/|$)/.test(name)) return [process.cwd()];
  return name.includes('/') ? [process.cwd(), sourceDir, root] : [sourceDir, root, process.cwd()];
}

function checkoutsByPath(workspace: Workspace, all: readonly Checkout[], name: string): Checkout[] {
  for (const base of basesFor(name, workspace)) {
    const place = realPath(resolveUserPath(name, base));
    const found = place === undefined ? [] : checkoutsAt(all, place);
    if (found.length > 0) return found;
  }
  return [];
}

/** A name can be a checkout's folder name, a path in or above it, or one of its packages. */
export function selectCheckouts(
  workspace: Workspace,
  all: readonly Checkout[],
  names: readonly string[],
): Checkout[] {
  if (names.length === 0) return [...all];
  const folderName = ({ dir }: Checkout): string => path.basename(dir);
  const chosen = names.flatMap((name) => {
    const byFolderName = all.filter((checkout) => folderName(checkout) === name);
    const found = [...byFolderName, ...checkoutsByPath(workspace, all, name)];
    if (found.length > 0) return found;
    throw new TueError('source', `the workspace has no repository '${name}'`, {
      hint: didYouMean(name, all.map(folderName)),
    });
  });
  return all.filter((checkout) => chosen.includes(checkout));
}
