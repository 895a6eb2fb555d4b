import { withoutSecrets } from '../../base/secrets.js';
import { parsePipRequest } from '../../schema/pip-request.js';
import type { Inventory } from '../installer.js';
import type { RunContext } from '../run-context.js';
import { pipStatusOf, systemPython } from './status.js';

/** A venv comes with these, at the version of the machine's Python. */
const OF_THE_VENV = ['pip', 'setuptools', 'wheel', 'pkg-resources'];

/** The project's name as pip compares it; a URL or a path stands for itself. */
export function projectOf(requirement: string): string {
  return (
    /^[\w.-]+(?![\w.-]*[+:/])/
      .exec(requirement)?.[0]
      .toLowerCase()
      .replace(/[-_.]+/g, '-') ?? requirement
  );
}

export function requirementsIn(name: string): string[] {
  const request = parsePipRequest(name);
  return typeof request === 'string' ? [] : request.requirements;
}

function repositoryOf(requirement: string): string | undefined {
  const [, url, fragment = ''] =
    /git\+([^/]*\/\/[^/]*[^@#\s]*)[^#\s]*(#\S*)?/.exec(requirement) ?? [];
  return url && withoutSecrets(url) + (/subdirectory=[^&]+/.exec(fragment)?.[0] ?? '');
}

/** A version is a number, or for what came from git its URL with the commit. */
function pin(requirement: string, versions: ReadonlyMap<string, string>): string {
  const repository = repositoryOf(requirement);
  if (repository !== undefined) {
    const commit = /@(\w+)(#.*)?$/.exec(
      [...versions.values()].find((version) => repositoryOf(version) === repository) ?? '',
    )?.[1];
    return commit === undefined
      ? requirement
      : requirement.replace(/(git\+[^/]*\/\/[^/]*[^@#\s]*)[^#\s]*/, `$1@${commit}`);
  }
  const [, name, marker = ''] = /^([\w.-]+(?:\[.*?\])?)[^@:/;]*?( ;.*)?$/.exec(requirement) ?? [];
  const version = versions.get(projectOf(requirement));
  if (name === undefined || version === undefined) return requirement;
  return `${name}${version.startsWith('git+') ? ' @ ' : '=='}${version}${marker}`;
}

function interpreter({ python, host }: RunContext): string {
  return python ?? systemPython(host) ?? 'python3';
}

export const pipInventory: Inventory = {
  identities: (name) => requirementsIn(name).map(projectOf),

  async versions(names, context, withDependencies) {
    const status = await pipStatusOf(
      context.host,
      interpreter(context),
      names.flatMap(requirementsIn),
      true,
    );
    const all = new Map(Object.entries(status.distributions));
    const wanted = new Set(
      Object.entries(status.requirements).map(
        ([requirement, { project }]) => project ?? projectOf(requirement),
      ),
    );
    // What lies outside the venv, and no recipe names, is the business of apt.
    for (const name of withDependencies ? wanted : []) {
      for (const other of all.get(name)?.requires ?? [])
        if (all.get(other)?.local && !OF_THE_VENV.includes(other)) wanted.add(other);
    }
    return new Map(
      [...all].flatMap(([name, { version }]) =>
        wanted.has(name) ? [[name, withoutSecrets(version)]] : [],
      ),
    );
  },

  pinned(name, versions) {
    const request = parsePipRequest(name);
    if (typeof request === 'string' || request.editable) return name;
    return [
      ...request.options,
      ...request.requirements.map((requirement) => pin(requirement, versions)),
    ].join(' ');
  },

  async dependants(names, context) {
    const all = Object.entries(
      (await pipStatusOf(context.host, interpreter(context), [], true)).distributions,
    );
    const blocked = new Map<string, string[]>();
    for (let size = -1; size !== blocked.size;) {
      size = blocked.size;
      const staying = all.filter(
        ([other, { local }]) => local && (!names.includes(other) || blocked.has(other)),
      );
      for (const name of names) {
        const others = staying.flatMap(([other, { requires }]) =>
          other !== name && requires.includes(name) ? [other] : [],
        );
        if (others.length > 0) blocked.set(name, others);
      }
    }
    return blocked;
  },

  async uninstall(names, context) {
    await context.host.run(
      [interpreter(context), '-m', 'pip', 'uninstall', '--yes', '--', ...names],
      {
        cwd: '/',
        show: 'progress',
      },
    );
  },
};
