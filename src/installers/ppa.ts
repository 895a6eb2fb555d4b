import path from 'node:path';
import { TueError } from '../base/error.js';
import { withoutSecrets } from '../base/secrets.js';
import { words } from '../base/text.js';
import { carried } from '../host/carried.js';
import { refuseOffline } from '../host/download.js';
import { listFilesUnder, readBytes } from '../host/files.js';
import { lastWords } from '../host/process.js';
import { matching } from '../schema/values.js';
import {
  configuredArchives,
  isSameSuite,
  parseOneLineList,
  type Archive,
} from './apt/source-lists.js';
import type { Installer, StepFor } from './installer.js';
import type { PackageKind } from './kind.js';
import { oneByOne } from './one-by-one.js';
import type { RunContext } from './run-context.js';

const PPA_OR_DEB_LINE =
  /^(ppa:\w[\w.+-]*(\/\w[\w.+-]*){0,2}|deb\s+(\[[^\]]*\]\s+)?[a-z][a-z+]*:\S+\s+\S.*)$/i;

/** Those of the archives that an entry asks for. */
export function archivesFor(name: string, archives: readonly Archive[]): Archive[] {
  const [line] = parseOneLineList(name, '');
  if (line) return archives.filter((archive) => isSameSuite(archive, line));
  // ppa:OWNER, ppa:OWNER/NAME or ppa:OWNER/DISTRIBUTION/NAME
  const [owner, ...rest] = name.slice('ppa:'.length).split('/');
  return archives.filter(({ url }) => url.endsWith(`/${owner}/${rest.at(-1) ?? 'ppa'}/ubuntu`));
}

function isPresent(name: string, archives: readonly Archive[]): boolean {
  const same = archivesFor(name, archives);
  const offered = same.flatMap((archive) => archive.components);
  const asked = parseOneLineList(name, '').flatMap((line) => line.components);
  return same.length > 0 && asked.every((component) => offered.includes(component));
}

/** A pack has the entry's source file and keys, each under its own path. The machine's own keys stay. */
async function addFromPack(
  dir: string,
  { visit }: StepFor<'ppa'>,
  { files }: RunContext,
): Promise<void> {
  for (const name of listFilesUnder(dir)) {
    const file = `/${name}`;
    const isKey = !/\.(list|sources)$/.test(file);
    if (isKey && (await files.read(file))?.length) continue;
    await files.replace(file, readBytes(path.join(dir, name)) ?? Buffer.of(), visit.target);
  }
}

async function addArchive(name: string, { apt }: RunContext): Promise<void> {
  const command = ['add-apt-repository', '--yes', '--no-update', '--', name];
  const outcome = await apt.programs.locked(command);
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
    const packed = ({ name }: StepFor<'ppa'>): string | undefined =>
      carried(context.host, 'ppa', withoutSecrets(name));
    if (!steps.every(packed)) {
      refuseOffline(context.host, 'adding an archive');
      await context.provide('add-apt-repository');
    }
    return oneByOne(steps, (step) => {
      const dir = packed(step);
      return dir ? addFromPack(dir, step, context) : addArchive(step.name, context);
    });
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
