import { withoutSecrets } from '../../base/secrets.js';
import type { PipStatus } from '../../schema/answers.js';
import { parsePipRequest } from '../../schema/pip-request.js';
import type { Inventory } from '../installer.js';
import type { RunContext } from '../run-context.js';
import { newestPipPackages } from './newest.js';
import { pipStatusOf, systemPython } from './status.js';

/** A venv comes with these packages, in versions that depend on the machine's Python. */
const BUNDLED_WITH_VENV = ['pip', 'setuptools', 'wheel', 'pkg-resources'];

/** A name at the start of a requirement, unless it is the start of a URL or a path. */
const PROJECT_NAME = /^[\w.-]+(?![\w.-]*[+:/])/;

/** `git+URL[@REVISION]`. The group is the URL. */
const GIT_URL = /git\+([^/]*\/\/[^/]*[^@#\s]*)[^#\s]*/;

/** `NAME[EXTRAS]RANGE ; MARKER`. The groups are the name with its extras, and the marker. */
const FROM_INDEX = /^([\w.-]+(?:\[.*?\])?)[^@:/;]*?( ;.*)?$/;

/** The project's name, normalised as pip does. A URL or a path is returned as it is. */
export function projectOf(requirement: string): string {
  const name = PROJECT_NAME.exec(requirement)?.[0];
  if (name === undefined) return requirement;
  return name.toLowerCase().replace(/[-_.]+/g, '-');
}

/** The pip requirements in an entry's name, without its options. A faulty name has none. */
export function requirementsIn(name: string): string[] {
  const request = parsePipRequest(name);
  return typeof request === 'string' ? [] : request.requirements;
}

/** What identifies a package from git, whatever its revision: the URL and the subdirectory. */
function repositoryOf(requirement: string): string | undefined {
  const withFragment = new RegExp(String.raw`${GIT_URL.source}(#\S*)?`);
  const [, url, fragment = ''] = withFragment.exec(requirement) ?? [];
  if (url === undefined) return undefined;
  const subdirectory = /subdirectory=[^&]+/.exec(fragment)?.[0] ?? '';
  return withoutSecrets(url) + subdirectory;
}

/** The requirement for exactly the installed version. A version is a number, or a git URL with a commit. */
function pin(requirement: string, versions: ReadonlyMap<string, string>): string {
  const repository = repositoryOf(requirement);
  if (repository !== undefined) {
    const installed = [...versions.values()].find((url) => repositoryOf(url) === repository);
    const commit = /@(\w+)(#.*)?$/.exec(installed ?? '')?.[1];
    return commit === undefined ? requirement : requirement.replace(GIT_URL, `git+$1@${commit}`);
  }
  const [, name, marker = ''] = FROM_INDEX.exec(requirement) ?? [];
  const version = versions.get(projectOf(requirement));
  if (name === undefined || version === undefined) return requirement;
  const operator = version.startsWith('git+') ? ' @ ' : '==';
  return `${name}${operator}${version}${marker}`;
}

function interpreter({ python, host }: RunContext): string {
  return python ?? systemPython(host) ?? 'python3';
}

/** Adds the dependencies that lie in the venv. Dependencies outside the venv belong to apt. */
function addDependencies(projects: Set<string>, { distributions }: PipStatus): void {
  // The loop also visits the projects that it adds.
  for (const project of projects) {
    for (const dependency of distributions[project]?.requires ?? []) {
      const isInVenv = distributions[dependency]?.local;
      if (isInVenv && !BUNDLED_WITH_VENV.includes(dependency)) projects.add(dependency);
    }
  }
}

/** Maps each named package that a remaining package of the venv requires to the packages that require it. */
function dependantsIn(
  { distributions }: PipStatus,
  names: readonly string[],
): Map<string, string[]> {
  const local = Object.keys(distributions).filter((name) => distributions[name]?.local);
  const blocked = new Map<string, string[]>();
  // A blocked package stays, and may then block its own dependencies.
  let blockedBefore: number;
  do {
    blockedBefore = blocked.size;
    const staying = local.filter((other) => !names.includes(other) || blocked.has(other));
    for (const name of names) {
      const dependants = staying.filter(
        (other) => other !== name && distributions[other]?.requires.includes(name),
      );
      if (dependants.length > 0) blocked.set(name, dependants);
    }
  } while (blocked.size > blockedBefore);
  return blocked;
}

async function installedVersions(
  names: readonly string[],
  context: RunContext,
  withDependencies: boolean,
): Promise<Map<string, string>> {
  const requirements = names.flatMap(requirementsIn);
  const status = await pipStatusOf(context.host, interpreter(context), requirements);
  const projects = new Set<string>();
  for (const [requirement, { project }] of Object.entries(status.requirements)) {
    projects.add(project ?? projectOf(requirement));
  }
  if (withDependencies) addDependencies(projects, status);

  const versions = new Map<string, string>();
  for (const [name, { version }] of Object.entries(status.distributions)) {
    if (projects.has(name)) versions.set(name, withoutSecrets(version));
  }
  return versions;
}

export const pipInventory: Inventory = {
  livesInVenv: true,
  identities: (name) => requirementsIn(name).map(projectOf),
  newest: (projects, context) => newestPipPackages(projects, context, projectOf),

  versions: (names, context) => installedVersions(names, context, false),

  async withDependencies(names, context) {
    const named = await installedVersions(names, context, false);
    const all = await installedVersions(names, context, true);
    return new Map(
      [...all].map(([name, version]) => [
        name,
        named.has(name) ? { version } : { version, dependency: true },
      ]),
    );
  },

  pinned(name, versions) {
    const request = parsePipRequest(name);
    if (typeof request === 'string' || request.editable) return name;
    const pins = request.requirements.map((requirement) => pin(requirement, versions));
    return [...request.options, ...pins].join(' ');
  },

  async dependants(names, context) {
    return dependantsIn(await pipStatusOf(context.host, interpreter(context)), names);
  },

  async uninstall(names, context) {
    const command = [interpreter(context), '-m', 'pip', 'uninstall', '--yes', '--', ...names];
    await context.host.run(command, { cwd: '/', show: 'progress' });
  },
};
