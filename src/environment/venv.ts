import path from 'node:path';
import { TueError } from '../base/error.js';
import {
  exists,
  listDirectory,
  lstat,
  moveDirectory,
  remove,
  setAside,
  writeAtomically,
} from '../host/files.js';
import { lastWords } from '../host/process.js';
import type { RunContext } from '../installers/run-context.js';
import { systemPython } from '../installers/pip/status.js';
import type { Environment } from './environment.js';

export interface VenvOptions {
  systemSitePackages: boolean;
  /** Left out by default: the system's setuptools is the one that ROS's Python packages are tested with. */
  setuptools: boolean;
}

function hasSetuptools(venv: string): boolean {
  const lib = path.join(venv, 'lib');
  return listDirectory(lib).some((python) =>
    listDirectory(path.join(lib, python, 'site-packages')).includes('setuptools'),
  );
}

export async function provideVenvModule(context: RunContext): Promise<void> {
  const { host } = context;
  const python = systemPython(host);
  const hasVenvModule =
    python && (await host.attempt([python, '-c', 'import ensurepip'])).status === 0;
  if (!hasVenvModule) await context.providePackages(['python3-venv']);
}

async function build(
  { venvDir, name }: Environment,
  options: VenvOptions,
  context: RunContext,
): Promise<void> {
  const { host } = context;
  await provideVenvModule(context);
  const flags = [`--prompt=${name}`];
  if (options.systemSitePackages) flags.push('--system-site-packages');
  const command = [systemPython(host) ?? 'python3', '-m', 'venv', ...flags, '--', venvDir];
  const outcome = await host.attempt(command, { cwd: '/' });
  if (outcome.status !== 0) {
    throw new TueError('environment', 'cannot create the virtual environment', {
      output: lastWords(outcome),
    });
  }
  if (hasSetuptools(venvDir) === options.setuptools) return;
  const change = options.setuptools ? ['install', '--ignore-installed'] : ['uninstall', '--yes'];
  await host.run([path.join(venvDir, 'bin/python'), '-m', 'pip', ...change, 'setuptools'], {
    cwd: '/',
    show: 'progress',
  });
}

/** A venv cannot be moved, so it is made in place. A marker file lies beside the venv until it is whole. */
export function isUnfinished({ venvDir }: Environment): boolean {
  return exists(`${venvDir}.unfinished`);
}

/** Returns where the older venv is kept, if there was one. The older venv comes back after a failure. */
export async function createVenv(
  environment: Environment,
  options: VenvOptions,
  context: RunContext,
): Promise<string | undefined> {
  const { venvDir } = environment;
  if (isUnfinished(environment)) remove(venvDir);
  const kept = lstat(venvDir) && setAside(venvDir);
  writeAtomically(`${venvDir}.unfinished`, '');
  try {
    await context.host.reporter.activity('Creating the Python virtual environment', () =>
      build(environment, options, context),
    );
    return kept;
  } catch (error) {
    remove(venvDir);
    if (kept) moveDirectory(kept, venvDir);
    throw error;
  } finally {
    remove(`${venvDir}.unfinished`);
  }
}
