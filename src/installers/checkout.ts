import path from 'node:path';
import { isDirectory, isFile, nearestExisting, remove, writeAtomically } from '../host/files.js';
import { isInside, shortPath } from '../host/paths.js';
import { sourceAt } from '../vcs/source-types.js';
import { isClone } from '../vcs/git/clone-state.js';
import { Git } from '../vcs/git/git.js';
import { unfetchedSubmodules } from '../vcs/git/gitmodules.js';
import { visibleWork } from '../vcs/git/local-work.js';
import { neededSubmoduleError, tellNews } from '../vcs/git/news.js';
import type { Installer, StepFor } from './installer.js';
import { IN_PLACE, type Kind } from './kind.js';
import { programsFor, type RunContext } from './run-context.js';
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

async function checkOut(
  { repository, name, visit }: StepFor<'checkout'>,
  context: RunContext,
): Promise<void> {
  const { environment } = context;
  const { reporter } = context.host;
  await context.provide(...programsFor(repository));
  if (/^(ssh:\/\/|[^/]*@[^/]*:)/.test(repository.url)) await context.provide('ssh');
  const { fetcher, request } = environment.fetcherOf(repository);
  if (!sourceAt(name)) context.onIntent?.([{ verb: 'cloned', kind: 'checkout', name }]);
  const {
    change,
    formerUrl,
    obstacles,
    notes,
    unread = [],
  } = await fetcher.checkout(request, repository.subDir, {
    afterScript: context.scripts.size > 0,
  });
  const shown = shortPath(name, environment.dir);
  if (change) context.changes.push({ verb: change, kind: 'checkout', name });
  if (formerUrl !== undefined)
    reporter.info(`${shown} now follows ${repository.url}, not ${formerUrl}`, visit.target);
  for (const obstacle of obstacles) reporter.warn(`${shown} is not up to date: ${obstacle}`);
  const folder = path.posix.join('.', repository.subDir ?? '');
  const needed = [...unread, ...unfetchedSubmodules(name)].find((submodule) =>
    isInside(folder, submodule.path),
  );
  if (needed) throw neededSubmoduleError('source', name, needed);
  tellNews(reporter, shown, { notes, unread });

  const work =
    change === 'updated' && isClone(name) ? await visibleWork(new Git(context.host, name)) : [];
  if (work.length > 0)
    reporter.info(`${shown} has moved, and still has its ${work.join(', ')}`, visit.target);

  cacheVersion(path.join(environment.versionCacheDir, name), (request.held ?? request).version);
}

const installer: Installer<'checkout'> = {
  isPackageManager: false,
  // The source knows from its fetch whether there is anything to do.
  missing: (steps) => Promise.resolve(steps),
  install: (steps, context) => oneByOne(steps, (step) => checkOut(step, context)),
};

export const checkout: Kind<'checkout'> = {
  name: 'checkout',
  label: { verb: 'Clone or update', singular: 'repository', plural: 'repositories' },
  order: IN_PLACE,
  installer,
};
