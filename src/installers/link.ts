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
import type { Installer, StepFor } from './installer.js';
import { oneByOne } from './one-by-one.js';

export function isLinked({ name, destination }: StepFor<'link'>): boolean {
  const real = realPath(name);
  return real !== undefined && real === realPath(destination);
}

export function pointsInto(link: string, dir: string): boolean {
  const destination = linkDestination(link);
  return (
    destination !== undefined &&
    (isInside(destination, dir) || isInside(realPath(link) ?? '', realPath(dir) ?? dir))
  );
}

function linksUnder(dir: string): string[] {
  return listDirectory(dir)
    .map((name) => path.join(dir, name))
    .flatMap((file) =>
      lstat(file)?.isDirectory() && !exists(path.join(file, 'package.xml'))
        ? linksUnder(file)
        : [file],
    );
}

/** The links in these workspaces that need a clone, whoever made them. */
export function linksInto(clone: string, workspaces: readonly string[]): string[] {
  return workspaces
    .flatMap((dir) => linksUnder(path.join(dir, 'src')))
    .filter((link) => pointsInto(link, clone));
}

/** Whatever is in a link's place and is no link is the user's. */
export function obstacleToLink(step: StepFor<'link'>): TueError | undefined {
  const found = lstat(step.name);
  if (!found || found.isSymbolicLink() || isLinked(step)) return undefined;
  return new TueError(
    'source',
    `${step.name} is a real ${found.isDirectory() ? 'folder' : 'file'}, where the link to the package belongs`,
    {
      hint: 'Move it out of the workspace, then run the command again.',
    },
  );
}

export const link: Installer<'link'> = {
  noun: ['package link', 'package links'],
  isPackageManager: false,

  missing: (steps) => Promise.resolve(steps.filter((step) => !isLinked(step))),

  install: (steps, context) =>
    oneByOne(steps, (step) => {
      const { name, destination, visit } = step;
      const obstacle = obstacleToLink(step);
      if (obstacle) throw obstacle;
      if (!isDirectory(destination))
        throw new TueError('source', `there is no folder ${destination}`);
      const before = linkDestination(name);
      context.onIntent?.([{ verb: 'linked', kind: 'link', name }]);
      writeLink(destination, name);
      context.changes.push({ verb: 'linked', kind: 'link', name });
      if (before !== undefined)
        context.host.reporter.info(
          `the link now points to ${destination}, not ${before}`,
          visit.target,
        );
    }),
};
