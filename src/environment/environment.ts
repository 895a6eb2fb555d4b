import { homedir } from 'node:os';
import path from 'node:path';
import { exists, isDirectory } from '../host/files.js';

/** An environment and the paths of its files. The original tue-env has the same paths, so both tools can use it. */
export interface Environment {
  name: string;
  dir: string;
  metaDir: string;
  targetsDir: string;
  workspaceDir: string;
  installedDir: string;
  dependenciesDir: string;
  dependantsDir: string;
  versionCacheDir: string;
  venvDir: string;
  userSetupFile: string;
  targetSetupFile: string;
  netSetupFile: string;
  underlaysFile: string;
  overlayFile: string;
  stateFile: string;
  /** For a project's environment: the folder that has the `tue.yaml`. */
  projectDir?: string;
}

export function tueDir(): string {
  return path.resolve(process.env.TUE_DIR || path.join(homedir(), '.tue'));
}

export function environmentAt(name: string, dir: string): Environment {
  const metaDir = path.join(dir, '.env');
  return {
    name,
    dir,
    metaDir,
    targetsDir: path.join(metaDir, 'targets'),
    workspaceDir: path.join(dir, 'system'),
    installedDir: path.join(metaDir, 'installed'),
    dependenciesDir: path.join(metaDir, 'dependencies'),
    dependantsDir: path.join(metaDir, 'dependencies-on'),
    versionCacheDir: path.join(metaDir, 'version_cache'),
    venvDir: path.join(metaDir, 'venv'),
    userSetupFile: path.join(metaDir, 'setup/user_setup.bash'),
    targetSetupFile: path.join(metaDir, 'setup/target_setup.bash'),
    netSetupFile: path.join(metaDir, 'setup/net_setup.bash'),
    underlaysFile: path.join(metaDir, 'underlays'),
    overlayFile: path.join(metaDir, 'overlay.json'),
    stateFile: path.join(metaDir, 'state.json'),
  };
}

/** The virtual environment in use: at its place, or where older versions of the original put it. */
export function venvOf({ venvDir, dir, name }: Environment): string | undefined {
  return [venvDir, path.join(dir, '.venv', name)].find(isDirectory);
}

export function pythonOf(environment: Environment): string | undefined {
  const venv = venvOf(environment);
  if (venv === undefined) return undefined;
  const python3 = path.join(venv, 'bin/python3');
  return exists(python3) ? python3 : path.join(venv, 'bin/python');
}
