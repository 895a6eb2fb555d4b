import path from 'node:path';
import { TueError } from '../base/error.js';
import { copy, isFile, realPath } from '../host/files.js';
import { resolveUserPath } from '../host/paths.js';
import { lastWords, type Host } from '../host/process.js';
import { withScratch } from '../host/scratch.js';
import { text } from '../schema/values.js';
import { identityOf } from './apt/installed.js';
import { simulate } from './apt/simulation.js';
import type { Installer } from './installer.js';
import { IN_PLACE, type PackageKind, type SystemNeed } from './kind.js';
import { oneByOne } from './one-by-one.js';
import type { RunContext } from './run-context.js';

/** The file's package as `NAME:ARCHITECTURE=VERSION`. Undefined if the file is gone, or is no package. */
async function requestOf(file: string, host: Host): Promise<string | undefined> {
  const format = '--showformat=${Package}:${Architecture}=${Version}';
  const { status, stdout } = await host.attempt(['dpkg-deb', '--show', format, '--', file]);
  return status === 0 ? stdout : undefined;
}

/** A file that is gone, such as a script's download, is left out. */
async function packagesOfFiles(files: readonly string[], host: Host): Promise<SystemNeed[]> {
  const packages: SystemNeed[] = [];
  for (const file of files) {
    const request = await requestOf(file, host);
    if (request !== undefined) packages.push({ name: identityOf(request), isFromFile: true });
  }
  return packages;
}

async function isInstalled(file: string, { host, apt }: RunContext): Promise<boolean> {
  const request = await requestOf(file, host);
  return request !== undefined && (await apt.missing([request])).length === 0;
}

/** dpkg installs a file that touches no other package. apt installs any other file. */
async function installDeb(file: string, { apt }: RunContext): Promise<void> {
  const simulation = await simulate(apt.programs, [file]);
  const { installs, removals } = simulation;
  const standsAlone = simulation.outcome.status === 0 && installs.size <= 1 && removals.size === 0;
  if (!standsAlone) {
    const [rejection] = await apt.install([file]);
    if (rejection) throw rejection.error;
    return;
  }
  const [rejection] = await apt.guard.judge([file], simulation);
  if (rejection) throw rejection.error;
  const outcome = await apt.programs.dpkg(['--install', '--', file]);
  if (outcome.status !== 0) {
    throw new TueError('package', `cannot install ${file}`, { output: lastWords(outcome) });
  }
  await apt.ownSources.yieldToRivals();
}

async function installFile(file: string, context: RunContext): Promise<void> {
  if (!isFile(file)) throw new TueError('package', `there is no file ${file}`);
  if (file.endsWith('.deb')) return installDeb(file, context);
  // apt knows a package file by its extension.
  return withScratch((dir) => {
    const named = path.join(dir, `${path.basename(file)}.deb`);
    copy(realPath(file) ?? file, named);
    return installDeb(named, context);
  });
}

const installer: Installer<'dpkg'> = {
  isPackageManager: true,
  addsArchives: true,

  async missing(steps, context) {
    const isDone = await Promise.all(steps.map(({ name }) => isInstalled(name, context)));
    return steps.filter((_, index) => !isDone[index]);
  },

  install: (steps, context) => oneByOne(steps, ({ name }) => installFile(name, context)),
};

declare module '../schema/package-syntax.js' {
  interface PackageKinds {
    dpkg: 'dpkg';
  }
}

export const dpkg: PackageKind<'dpkg'> = {
  name: 'dpkg',
  label: { verb: 'Install', singular: 'package file', plural: 'package files' },
  entry: { types: ['dpkg'], name: text },
  packagesIn: (name, dir) => [resolveUserPath(name, dir)],
  namesInCall: (args) => args.slice(0, 1),
  order: IN_PLACE,
  takesBound: () => false,
  rosdepInstaller: null,
  systemNeeds: packagesOfFiles,
  worksInImage: true,
  lock: null,
  installer,
};
