import path from 'node:path';
import { TueError } from '../base/error.js';
import { copy, isFile, realPath } from '../host/files.js';
import { lastWords } from '../host/process.js';
import { withScratch } from '../host/scratch.js';
import { simulate } from './apt/simulation.js';
import type { Installer } from './installer.js';
import type { RunContext } from './run-context.js';
import { oneByOne } from './one-by-one.js';

async function isInstalled(file: string, { host, apt }: RunContext): Promise<boolean> {
  const format = '--showformat=${Package}:${Architecture}=${Version}';
  const { status, stdout } = await host.attempt(['dpkg-deb', '--show', format, '--', file]);
  return status === 0 && (await apt.missing([stdout])).length === 0;
}

/** dpkg installs a file that touches no other package. Any other goes through apt, which brings its dependencies. */
async function installDeb(file: string, { apt }: RunContext): Promise<void> {
  const simulation = await simulate(apt.programs, [file]);
  const standsAlone =
    simulation.outcome.status === 0 &&
    simulation.installs.size <= 1 &&
    simulation.removals.size === 0;
  const [rejection] = standsAlone
    ? await apt.guard.judge([file], simulation)
    : await apt.install([file]);
  if (rejection) throw rejection.error;
  if (!standsAlone) return;
  const outcome = await apt.programs.dpkg(['--install', '--', file]);
  if (outcome.status !== 0)
    throw new TueError('package', `cannot install ${file}`, { output: lastWords(outcome) });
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

export const dpkg: Installer<'dpkg'> = {
  noun: ['package file', 'package files'],
  isPackageManager: true,
  addsArchives: true,

  async missing(steps, context) {
    const installed = await Promise.all(steps.map(({ name }) => isInstalled(name, context)));
    return steps.filter((_, index) => !installed[index]);
  },

  install: (steps, context) => oneByOne(steps, ({ name }) => installFile(name, context)),
};
