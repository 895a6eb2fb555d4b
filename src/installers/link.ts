import path from 'node:path';
import { TueError } from '../base/error.js';
import {
  exists,
  isDirectory,
  linkDestination,
  listDirectory,
  lstat,
  realPath,
  writeLink,
} from '../host/files.js';
import { isInside } from '../host/paths.js';
import type { StepFor } from './installer.js';
import { IN_PLACE, type Kind } from './kind.js';
import { oneByOne } from './one-by-one.js';
import type { Change, RunContext } from './run-context.js';

export function isLinked({ name, destination }: StepFor<'link'>): boolean {
  if (linkDestination(name) === destination) return exists(name);
  const real = realPath(name);
  return real !== undefined && real === realPath(destination);
}

export function pointsInto(link: string, dir: string): boolean {
  const destination = linkDestination(link);
  if (destination === undefined) return false;
  return isInside(destination, dir) || isInside(realPath(link) ?? '', realPath(dir) ?? dir);
}

/** All that lies in a folder. A folder that only groups packages is searched too. */
function entriesUnder(dir: string): string[] {
  return listDirectory(dir).flatMap((name) => {
    const file = path.join(dir, name);
    const isGroup = lstat(file)?.isDirectory() && !exists(path.join(file, 'package.xml'));
    return isGroup ? entriesUnder(file) : [file];
  });
}

/** The links in these workspaces that need a clone, whoever made them. */
export function linksInto(clone: string, workspaces: readonly string[]): string[] {
  return workspaces
    .flatMap((dir) => entriesUnder(path.join(dir, 'src')))
    .filter((link) => pointsInto(link, clone));
}

/** A real file or folder in a link's place is the user's, and is never replaced. */
export function obstacleToLink(step: StepFor<'link'>): TueError | undefined {
  const found = lstat(step.name);
  if (!found || found.isSymbolicLink() || isLinked(step)) return undefined;
  const what = found.isDirectory() ? 'folder' : 'file';
  const message = `${step.name} is a real ${what}, where the link to the package belongs`;
  const hint = 'Move it out of the workspace, then run the command again.';
  return new TueError('source', message, { hint });
}

function makeLink(step: StepFor<'link'>, context: RunContext): void {
  const { name, destination, visit } = step;
  const obstacle = obstacleToLink(step);
  if (obstacle) throw obstacle;
  if (!isDirectory(destination)) throw new TueError('source', `there is no folder ${destination}`);
  const before = linkDestination(name);
  const change: Change = { verb: 'linked', kind: 'link', name };
  context.onIntent?.([change]);
  writeLink(destination, name);
  context.changes.push(change);
  if (before === undefined) return;
  context.host.reporter.info(`the link now points to ${destination}, not ${before}`, visit.target);
}

export const link: Kind<'link'> = {
  name: 'link',
  label: { verb: 'Make', singular: 'package link', plural: 'package links' },
  order: IN_PLACE,
  installer: {
    isPackageManager: false,
    missing: (steps) => Promise.resolve(steps.filter((step) => !isLinked(step))),
    install: (steps, context) => oneByOne(steps, (step) => makeLink(step, context)),
  },
};
