import { dependantsOf } from './apt/removal.js';
import { identityOf, installedPackages } from './apt/installed.js';
import type { Installer } from './installer.js';

export const system: Installer<'system'> = {
  noun: ['system package', 'system packages'],
  isPackageManager: true,
  // A vendor's package can hold a source file.
  addsArchives: true,

  async missing(steps, { apt }) {
    const missing = new Set(await apt.missing(steps.map(({ name }) => name)));
    return steps.filter(({ name }) => missing.has(name));
  },

  install: (steps, { apt }) => apt.install(steps.map(({ name }) => name)),

  inventory: {
    identities: (name) => [identityOf(name)],
    async versions(names, { host }) {
      const { versions } = await installedPackages(host);
      return new Map(
        names
          .map(identityOf)
          .flatMap((name) =>
            [versions.get(name) ?? []].flat().map((version) => [name, version] as const),
          ),
      );
    },
    pinned: (name, versions) =>
      versions.has(identityOf(name))
        ? `${identityOf(name)}=${versions.get(identityOf(name))}`
        : name,
    dependants: (names, { host }) => dependantsOf(host, names),
    uninstall: (names, { apt }) => apt.remove(names),
  },
};
