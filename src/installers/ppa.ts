import { TueError } from '../base/error.js';
import { words } from '../base/text.js';
import { refuseOffline } from '../host/download.js';
import { lastWords } from '../host/process.js';
import { matching } from '../schema/values.js';
import {
  configuredArchives,
  isSameSuite,
  parseOneLineList,
  type Archive,
} from './apt/source-lists.js';
import type { Installer } from './installer.js';
import type { PackageKind } from './kind.js';
import { oneByOne } from './one-by-one.js';
import type { RunContext } from './run-context.js';

const PPA_OR_DEB_LINE =
  /^(ppa:\w[\w.+-]*(\/\w[\w.+-]*){0,2}|deb\s+(\[[^\]]*\]\s+)?[a-z][a-z+]*:\S+\s+\S.*)$/i;

function hasArchive(asked: Archive, archives: readonly Archive[]): boolean {
  const same = archives.filter((archive) => isSameSuite(archive, asked));
  const components = same.flatMap((archive) => archive.components);
  return same.length > 0 && asked.components.every((name) => components.includes(name));
}

function isPresent(name: string, archives: readonly Archive[]): boolean {
  const [line] = parseOneLineList(name, '');
  if (line) return hasArchive(line, archives);
  // ppa:OWNER, ppa:OWNER/NAME or ppa:OWNER/DISTRIBUTION/NAME
  const [owner, ...rest] = name.slice('ppa:'.length).split('/');
  return archives.some(({ url }) => url.endsWith(`/${owner}/${rest.at(-1) ?? 'ppa'}/ubuntu`));
}

async function addArchive(name: string, { apt }: RunContext): Promise<void> {
  const command = ['add-apt-repository', '--yes', '--no-update', '--', name];
  const outcome = await apt.programs.locked(command);
  apt.sourcesChanged();
  if (outcome.status === 0) return;
  throw new TueError('package', `cannot add '${name}'`, { output: lastWords(outcome) });
}

/** A script passes a `deb` line as one argument, or as one word with `^` for each space. */
function namesInCall(args: readonly string[]): string[] {
  const names = args.flatMap((arg) => (arg.startsWith('deb ') ? [arg] : words(arg)));
  return names.map((name) => name.replaceAll('^', ' '));
}

const installer: Installer<'ppa'> = {
  isPackageManager: true,
  addsArchives: true,

  missing(steps, { os, host }) {
    const archives = configuredArchives();
    const absent = steps.filter(({ name }) => !isPresent(name, archives));
    const skipped = absent.filter(({ name }) => !os.isUbuntu && name.startsWith('ppa:'));
    for (const { name, visit } of skipped) {
      host.reporter.warn(`${name} is skipped: PPAs are built for Ubuntu only`, visit.target);
    }
    return Promise.resolve(absent.filter((step) => !skipped.includes(step)));
  },

  async install(steps, context) {
    refuseOffline(context.host, 'adding an archive');
    await context.provide('add-apt-repository');
    return oneByOne(steps, ({ name }) => addArchive(name, context));
  },
};

declare module '../schema/package-syntax.js' {
  interface PackageKinds {
    ppa: 'ppa';
  }
}

export const ppa: PackageKind<'ppa'> = {
  name: 'ppa',
  label: { verb: 'Install', singular: 'PPA', plural: 'PPAs' },
  entry: {
    types: ['ppa'],
    name: matching(PPA_OR_DEB_LINE, "'ppa:OWNER/NAME' or a 'deb URL SUITE ...' line"),
  },
  packagesIn: (name) => [name],
  namesInCall,
  order: { immediate: 30, deferred: 20 },
  takesBound: () => false,
  rosdepInstaller: null,
  worksInImage: true,
  lock: null,
  installer,
};
