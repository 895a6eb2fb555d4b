import path from 'node:path';
import { isDirectory, isFile, nearestExisting, remove, writeAtomically } from '../host/files.js';
import { isInside, shortPath } from '../host/paths.js';
import { clientAt } from '../vcs/clients.js';
import { isClone } from '../vcs/clone-state.js';
import { Git } from '../vcs/git.js';
import { unfetchedSubmodules } from '../vcs/gitmodules.js';
import { visibleWork } from '../vcs/local-work.js';
import { neededSubmoduleError, tellNews } from '../vcs/news.js';
import type { Installer, StepFor } from './installer.js';
import { programsFor, type Machine } from './machine.js';
import { oneByOne } from './one-by-one.js';

/**
 * The cache has a file at each clone's path, so of two nested clones it can hold only one. The state has the versions
 * of both.
 */
function cacheVersion(file: string, version: string | undefined): void {
  const hasRoom = !isDirectory(file) && isDirectory(nearestExisting(path.dirname(file)));
  if (version === undefined && isFile(file)) remove(file);
  if (version !== undefined && hasRoom) writeAtomically(file, `${version}\n`);
}

async function checkOut({ repository, name, visit }: StepFor<'checkout'>, { system, site }: Machine): Promise<void> {
  const { reporter } = system.host;
  await system.provide(...programsFor(repository));
  if (/^(ssh:\/\/|[^/]*@[^/]*:)/.test(repository.url)) await system.provide('ssh');
  const { source, wish } = site.sourceOf(repository);
  if (!clientAt(name)) system.onIntent?.([{ verb: 'cloned', kind: 'checkout', name }]);
  const {
    change,
    formerUrl,
    obstacles,
    notes,
    unread = [],
  } = await source.checkout(wish, repository.subDir, {
    afterScript: system.scripts.size > 0,
  });
  const shown = shortPath(name, site.dir);
  if (change) system.changes.push({ verb: change, kind: 'checkout', name });
  if (formerUrl !== undefined) reporter.info(`${shown} now follows ${repository.url}, not ${formerUrl}`, visit.target);
  for (const obstacle of obstacles) reporter.warn(`${shown} is not up to date: ${obstacle}`);
  const folder = path.posix.join('.', repository.subDir ?? '');
  const needed = [...unread, ...unfetchedSubmodules(name)].find((submodule) => isInside(folder, submodule.path));
  if (needed) throw neededSubmoduleError('source', name, needed);
  tellNews(reporter, shown, { notes, unread });

  const work = change === 'updated' && isClone(name) ? await visibleWork(new Git(system.host, name)) : [];
  if (work.length > 0) reporter.info(`${shown} has moved, and still has its ${work.join(', ')}`, visit.target);

  cacheVersion(path.join(site.versionCacheDir, name), (wish.held ?? wish).version);
}

export const git: Installer<'checkout'> = {
  noun: ['repository', 'repositories'],
  isPackageManager: false,
  // The source knows from its fetch whether there is anything to do.
  missing: (steps) => Promise.resolve(steps),
  install: (steps, machine) => oneByOne(steps, (step) => checkOut(step, machine)),
};
