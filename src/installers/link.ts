import { TueError } from '../base/error.js';
import { isDirectory, linkDestination, lstat, realPath, writeLink } from '../host/files.js';
import type { Installer, StepFor } from './installer.js';
import { oneByOne } from './one-by-one.js';

export function isLinked({ name, destination }: StepFor<'link'>): boolean {
  return realPath(name) !== undefined && realPath(name) === realPath(destination);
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

  install: (steps, { system }) =>
    oneByOne(steps, (step) => {
      const { name, destination, visit } = step;
      const obstacle = obstacleToLink(step);
      if (obstacle) throw obstacle;
      if (!isDirectory(destination)) throw new TueError('source', `there is no folder ${destination}`);
      const before = linkDestination(name);
      writeLink(destination, name);
      system.changes.push({ verb: 'linked', kind: 'link', name });
      if (before !== undefined)
        system.host.reporter.info(`the link now points to ${destination}, not ${before}`, visit.target);
    }),
};
