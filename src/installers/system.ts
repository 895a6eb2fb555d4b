import { matchNames } from '../base/glob.js';
import { words } from '../base/text.js';
import { listOf } from '../schema/values.js';
import { withChecksums } from './apt/checksums.js';
import { writeFlatArchive } from './apt/flat-archive.js';
import { identityOf, installedPackages } from './apt/installed.js';
import { absentPackages, neededPackages } from './apt/needed.js';
import { newestSystemPackages } from './apt/newest.js';
import { dependantsOf } from './apt/removal.js';
import { warnOfSubstitutes } from './apt/substitutes.js';
import type { Installer, Inventory } from './installer.js';
import { asOneName, type PackageKind } from './kind.js';

/**
 * NAME, then perhaps :ARCHITECTURE, then perhaps =VERSION or /RELEASE.
 * apt reads a leading dash as an option, and a trailing dash as a request to remove the package.
 */
const REQUEST = /^[a-z0-9][\w+.*-]*(?<!-)(:[a-z0-9]+(-[a-z0-9]+)*)?([=/][\w.+:~*-]*[\w+~*])?$/i;

const installer: Installer<'system'> = {
  isPackageManager: true,
  // A vendor's package can hold a source file.
  addsArchives: true,

  async missing(steps, { apt }) {
    const missing = new Set(await apt.missing(steps.map(({ name }) => name)));
    return steps.filter(({ name }) => missing.has(name));
  },

  install: (steps, { apt }) => apt.install(steps.map(({ name }) => name)),
};

const inventory: Inventory = {
  identities: (name) => [identityOf(name)],
  isInPattern: (name, identity) => matchNames(name, [identity]).length > 0,

  async versions(names, { host }) {
    const installed = await installedPackages(host);
    const versions = new Map<string, string>();
    for (const identity of names.map(identityOf)) {
      const version = installed.versions.get(identity);
      if (version !== undefined) versions.set(identity, version);
    }
    return versions;
  },

  async withDependencies(names, { host, apt }, earlier) {
    return neededPackages(names, earlier, host, await apt.architecture());
  },

  async absentDependencies(names, { host, apt }, earlier) {
    return absentPackages(names, earlier, host, await apt.architecture());
  },

  async withChecksums(packages, names, { apt }) {
    await warnOfSubstitutes(packages, names, apt);
    return withChecksums(packages, apt);
  },

  download: (packages, _, folder, { apt, requirements }) =>
    writeFlatArchive({ packages, date: requirements.locked?.date }, folder, apt),

  pinned(name, versions) {
    const version = versions.get(identityOf(name));
    return version === undefined ? name : `${identityOf(name)}=${version}`;
  },

  newest: newestSystemPackages,
  dependants: (names, { host }) => dependantsOf(host, names),
  uninstall: (names, { apt }) => apt.remove(names),
};

declare module '../schema/package-syntax.js' {
  interface PackageKinds {
    system: 'system';
  }
}

export const system: PackageKind<'system'> = {
  name: 'system',
  label: { verb: 'Install', singular: 'system package', plural: 'system packages' },
  entry: { types: ['system'], name: listOf(REQUEST, 'the name of a system package') },
  packagesIn: words,
  namesInCall: asOneName,
  order: { immediate: 10, deferred: 30 },
  takesBound: () => true,
  rosdepInstaller: 'apt',
  worksInImage: true,
  lock: { key: 'system', inventory },
  installer,
};
