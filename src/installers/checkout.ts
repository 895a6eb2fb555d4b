import path from 'node:path';
import { isDirectory, isFile, nearestExisting, remove, writeAtomically } from '../host/files.js';
import { isInside, shortPath } from '../host/paths.js';
import { isClone } from '../vcs/git/clone-state.js';
import { Git } from '../vcs/git/git.js';
import { unfetchedSubmodules } from '../vcs/git/gitmodules.js';
import { visibleWork } from '../vcs/git/local-work.js';
import { neededSubmoduleError, tellNews } from '../vcs/git/news.js';
import { SSH } from '../vcs/program.js';
import { isCheckout, programsFor } from '../vcs/source-types.js';
import type { SourceSpec } from '../vcs/source.js';
import { recipeVersionOf } from '../vcs/version-request.js';
import type { Installer, StepFor } from './installer.js';
import { IN_PLACE, type Kind } from './kind.js';
import type { RunContext } from './run-context.js';
import { oneByOne } from './one-by-one.js';

/**
 * The version cache has a file at each clone's path, so of two nested clones it can hold only one.
 * The state has the versions of both.
 */
function cacheVersion(file: string, version: string | undefined): void {
  if (version === undefined) {
    if (isFile(file)) remove(file);
    return;
  }
  const hasRoom = !isDirectory(file) && isDirectory(nearestExisting(path.dirname(file)));
  if (hasRoom) writeAtomically(file, `${version}\n`);
}

async function providePrograms(spec: SourceSpec, context: RunContext): Promise<void> {
  const programs = programsFor(spec);
  const usesSsh = /^(ssh:\/\/|[^/]*@[^/]*:)/.test(spec.url);
  if (usesSsh) programs.push(SSH);
  await context.provide(...programs);
}

async function checkOut(
  { repository, name: dir, visit }: StepFor<'checkout'>,
  context: RunContext,
): Promise<void> {
  const { environment, host } = context;
  const { reporter } = host;
  await providePrograms(repository, context);
  const { fetcher, request } = environment.fetcherOf(repository);
  const isThere = isCheckout(dir, repository.type);
  if (!isThere) context.onIntent?.([{ verb: 'cloned', kind: 'checkout', name: dir }]);
  const afterScript = context.scripts.size > 0;
  const result = await fetcher.checkout(request, repository.subDir, { afterScript });
  const { change, formerUrl, obstacles, unread = [] } = result;
  if (change) context.changes.push({ verb: change, kind: 'checkout', name: dir });

  const shown = shortPath(dir, environment.dir);
  if (formerUrl !== undefined) {
    reporter.info(`${shown} now follows ${repository.url}, not ${formerUrl}`, visit.target);
  }
  for (const obstacle of obstacles) reporter.warn(`${shown} is not up to date: ${obstacle}`);
  const folder = path.posix.join('.', repository.subDir ?? '');
  const emptySubmodules = [...unread, ...unfetchedSubmodules(dir)];
  const needed = emptySubmodules.find((submodule) => isInside(folder, submodule.path));
  if (needed) throw neededSubmoduleError('source', dir, needed);
  tellNews(reporter, shown, result);

  const work = change === 'updated' && isClone(dir) ? await visibleWork(new Git(host, dir)) : [];
  if (work.length > 0) {
    reporter.info(`${shown} has moved, and still has its ${work.join(', ')}`, visit.target);
  }
  cacheVersion(path.join(environment.versionCacheDir, dir), recipeVersionOf(request));
}

const installer: Installer<'checkout'> = {
  isPackageManager: false,
  // The fetcher knows from its fetch whether there is anything to do.
  missing: (steps) => Promise.resolve(steps),
  install: (steps, context) => oneByOne(steps, (step) => checkOut(step, context)),
};

export const checkout: Kind<'checkout'> = {
  name: 'checkout',
  label: { verb: 'Clone or update', singular: 'repository', plural: 'repositories' },
  order: IN_PLACE,
  installer,
};
