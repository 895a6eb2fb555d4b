import path from 'node:path';
import { isFile, remove, writeAtomically } from '../host/files.js';
import { isInside, shortPath } from '../host/paths.js';
import { clientAt } from '../vcs/clients.js';
import { isClone } from '../vcs/clone-state.js';
import { Git } from '../vcs/git.js';
import { visibleWork } from '../vcs/local-work.js';
import { neededSubmoduleError, unreadWarning } from '../vcs/submodule-errors.js';
import type { Installer, StepFor } from './installer.js';
import { programsFor, type Machine } from './machine.js';
import { oneByOne } from './one-by-one.js';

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
    unread = [],
  } = await source.checkout(wish, repository.subDir, {
    afterScript: system.scripts.size > 0,
  });
  const shown = shortPath(name, site.dir);
  if (change) system.changes.push({ verb: change, kind: 'checkout', name });
  if (formerUrl !== undefined) reporter.info(`${shown} now follows ${repository.url}, not ${formerUrl}`, visit.target);
  for (const obstacle of obstacles) reporter.warn(`${shown} is not up to date: ${obstacle}`);
  const folder = path.posix.join('.', repository.subDir ?? '');
  const needed = unread.find((submodule) => isInside(folder, submodule.path));
  if (needed) throw neededSubmoduleError('source', name, needed);
  for (const submodule of unread) reporter.warn(unreadWarning(shown, submodule));

  const work = change === 'updated' && isClone(name) ? await visibleWork(new Git(system.host, name)) : [];
  if (work.length > 0) reporter.info(`${shown} has moved, and still has its ${work.join(', ')}`, visit.target);

  const cached = path.join(site.versionCacheDir, name);
  const { version } = wish.held ?? wish;
  if (version !== undefined) writeAtomically(cached, `${version}\n`);
  else if (isFile(cached)) remove(cached);
}

export const git: Installer<'checkout'> = {
  noun: ['repository', 'repositories'],
  isPackageManager: false,
  // The source knows from its fetch whether there is anything to do.
  missing: (steps) => Promise.resolve(steps),
  install: (steps, machine) => oneByOne(steps, (step) => checkOut(step, machine)),
};
