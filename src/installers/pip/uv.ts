import { homedir } from 'node:os';
import path from 'node:path';
import { words } from '../../base/text.js';
import { exists, writeAtomically } from '../../host/files.js';
import type { Host } from '../../host/process.js';
import { withScratch } from '../../host/scratch.js';
import { flagsForFiles } from './command.js';
import { projectOf } from './names.js';
import { pipStatusOf } from './status.js';

function hasPipConfig({ variables }: Host, venv: string): boolean {
  const home = homedir();
  const configHome = variables.XDG_CONFIG_HOME || path.join(home, '.config');
  const dirs = [
    '/etc',
    '/etc/xdg/pip',
    path.join(home, '.pip'),
    path.join(configHome, 'pip'),
    venv,
  ];
  return dirs.some((dir) => exists(path.join(dir, 'pip.conf')));
}

/**
 * uv reads none of pip's settings, and `flagsForPipSettings` translates only a few.
 * With any other setting, uv might take packages from the wrong index.
 */
function hasUntranslatableSettings(host: Host, venv: string): boolean {
  const { PIP_INDEX_URL, PIP_EXTRA_INDEX_URL, PIP_CONFIG_FILE, PIP_CONSTRAINT } = host.variables;
  if (PIP_EXTRA_INDEX_URL || PIP_CONFIG_FILE || PIP_CONSTRAINT) return true;
  const indexHasLogin = PIP_INDEX_URL?.includes('@') ?? false;
  return indexHasLogin || hasPipConfig(host, venv);
}

function flagsForPipSettings({ variables }: Host): string[] {
  const { PIP_INDEX_URL, PIP_FIND_LINKS = '', PIP_NO_INDEX = '' } = variables;
  const flags: string[] = [];
  if (PIP_INDEX_URL) flags.push(`--index-url=${PIP_INDEX_URL}`);
  for (const link of words(PIP_FIND_LINKS)) flags.push(`--find-links=${link}`);
  if (/^(1|true|yes|on)$/i.test(PIP_NO_INDEX)) flags.push('--no-index');
  return flags;
}

export function canUseUv(host: Host, python: string): boolean {
  if (!host.which('uv') || host.variables.TUE_ENV_USE_UV === 'false') return false;
  const venv = path.resolve(python, '../..');
  return !hasUntranslatableSettings(host, venv);
}

/** uv does not see the system's packages. These pins stop it from hiding a system package behind another version. */
async function systemPackagePins(
  host: Host,
  python: string,
  requirements: readonly string[],
): Promise<string[]> {
  const requested = new Set(requirements.map(projectOf));
  const { distributions } = await pipStatusOf(host, python);
  const pins: string[] = [];
  for (const [name, { local, version }] of Object.entries(distributions)) {
    const isPlainVersion = /^\d+(\.\d+)*$/.test(version);
    if (!local && !requested.has(name) && isPlainVersion) pins.push(`${name}==${version}`);
  }
  return pins;
}

/** The flags with which uv chooses versions as pip would. Writes a constraints file into `dir`. */
export async function uvResolvingFlags(
  host: Host,
  python: string,
  { requirements, constraints }: Record<'requirements' | 'constraints', readonly string[]>,
  dir: string,
): Promise<string[]> {
  const pins = await systemPackagePins(host, python, requirements);
  const file = path.join(dir, 'constraints.txt');
  writeAtomically(file, [...pins, ...constraints].map((line) => `${line}\n`).join(''));
  return [`--python=${python}`, `--constraint=${file}`, ...flagsForPipSettings(host)];
}

/** Installs into a venv with uv, if uv is there and would do the same as pip. Returns false if pip has to do the work. */
export async function installWithUv(
  host: Host,
  python: string,
  requirements: readonly string[],
  constraints: readonly string[],
): Promise<boolean> {
  if (!canUseUv(host, python)) return false;
  return withScratch(async (dir) => {
    const flags = await uvResolvingFlags(host, python, { requirements, constraints }, dir);
    if (host.offline) flags.push('--offline');
    const command = ['uv', 'pip', 'install', ...flags, '--', ...requirements];
    const { status } = await host.attempt(command, { cwd: '/', show: 'progress' });
    return status === 0;
  });
}

/** As `installWithUv`, for the lines of a requirements file with hashes. Installs no dependencies. */
export async function installHashedWithUv(
  host: Host,
  python: string,
  requirement: readonly string[],
): Promise<boolean> {
  if (!canUseUv(host, python)) return false;
  return withScratch(async (dir) => {
    const flags = [`--python=${python}`, '--no-deps', '--require-hashes', '--reinstall'];
    flags.push(...flagsForFiles({ requirement }, dir), ...flagsForPipSettings(host));
    if (host.offline) flags.push('--offline');
    const command = ['uv', 'pip', 'install', ...flags];
    const { status } = await host.attempt(command, { cwd: '/', show: 'progress' });
    return status === 0;
  });
}
