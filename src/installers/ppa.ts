import { TueError } from '../base/error.js';
import { refuseOffline } from '../host/download.js';
import { lastWords } from '../host/process.js';
import {
  configuredArchives,
  isSameSuite,
  parseOneLineList,
  type Archive,
} from './apt/source-lists.js';
import type { Installer } from './installer.js';
import { oneByOne } from './one-by-one.js';

function isPresent(name: string, archives: readonly Archive[]): boolean {
  const [wanted] = parseOneLineList(name, '');
  if (wanted) {
    const same = archives.filter((archive) => isSameSuite(archive, wanted));
    return (
      same.length > 0 &&
      wanted.components.every((component) =>
        same.some(({ components }) => components.includes(component)),
      )
    );
  }
  // ppa:OWNER, ppa:OWNER/NAME or ppa:OWNER/DISTRIBUTION/NAME
  const [owner, ...rest] = name.slice('ppa:'.length).split('/');
  return archives.some(({ url }) => url.endsWith(`/${owner}/${rest.at(-1) ?? 'ppa'}/ubuntu`));
}

export const ppa: Installer<'ppa'> = {
  noun: ['PPA', 'PPAs'],
  isPackageManager: true,
  addsArchives: true,

  missing(steps, { os, host }) {
    const archives = configuredArchives();
    const absent = steps.filter(({ name }) => !isPresent(name, archives));
    const foreign = absent.filter(({ name }) => !os.isUbuntu && name.startsWith('ppa:'));
    for (const { name, visit } of foreign)
      host.reporter.warn(`${name} is skipped: PPAs are built for Ubuntu only`, visit.target);
    return Promise.resolve(absent.filter((step) => !foreign.includes(step)));
  },

  async install(steps, context) {
    refuseOffline(context.host, 'adding an archive');
    await context.provide('add-apt-repository');
    return oneByOne(steps, async ({ name }) => {
      const outcome = await context.apt.programs.locked([
        'add-apt-repository',
        '--yes',
        '--no-update',
        '--',
        name,
      ]);
      context.apt.sourcesChanged();
      if (outcome.status !== 0)
        throw new TueError('package', `cannot add '${name}'`, { output: lastWords(outcome) });
    });
  },
};
