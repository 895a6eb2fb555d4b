import path from 'node:path';
import { someOf } from '../../base/text.js';
import { checksumOf } from '../../host/checksum.js';
import { isFile, makeDirectory } from '../../host/files.js';
import { PLAIN_LOCALE, type Host } from '../../host/process.js';
import { withScratch } from '../../host/scratch.js';
import type { GemStatus } from '../../schema/answers.js';
import type { LockedPackage } from '../../schema/lock.js';
import { aptArchive, comesFromApt, ownersOf } from '../apt-owners.js';
import type { Inventory } from '../installer.js';
import { archiveOf, UNPACKABLE_HINT, warnOfNoChecksum } from '../locked-files.js';
import type { LockedByIdentity } from '../locked-set.js';
import { newestGems } from '../newest.js';
import type { RunContext } from '../run-context.js';
import { copyGem, fetchGem, unservedError, verify } from './files.js';
import { gemOf, gemStatusOf, installedGems } from './status.js';

/** The system package that every installation of a gem provides. Ruby's default gems come with it. */
const RUBY = 'ruby';

/** The installed gems that need this gem at run time. */
async function usersOf(name: string, host: Host): Promise<string[]> {
  const command = ['gem', 'dependency', '--reverse-dependencies', `^${name}$`];
  const { stdout } = await host.attempt(command, { variables: PLAIN_LOCALE });
  const [, usedBy = ''] = stdout.split('Used by');
  const rows = [...usedBy.matchAll(/^ {4}(\S+)-\d\S* \((?!.*development)/gm)];
  return rows.map(([, user = '']) => user);
}

async function highestVersions(names: readonly string[], host: Host): Promise<Map<string, string>> {
  const gems = names.map(gemOf);
  const installed = [...(await installedGems(host))].filter(([name]) => gems.includes(name));
  return new Map(installed.map(([name, [version = '']]) => [name, version]));
}

async function withDependencies(
  names: readonly string[],
  { host }: RunContext,
  earlier: LockedByIdentity,
  system?: LockedByIdentity,
): Promise<LockedByIdentity> {
  const named = await highestVersions(names, host);
  const packages = new Map<string, LockedPackage>(
    [...named].map(([name, version]) => [name, { version }]),
  );
  const gems = Object.entries((await gemStatusOf(names, host)).gems);
  const specifications = gems.map(([, { specification }]) => specification);
  const outer = specifications.filter((file) => file.startsWith('/usr/'));
  const owners = await ownersOf(outer, system, host);
  for (const [name, { version, highest, isDefault, specification }] of gems) {
    const owner = isDefault ? RUBY : owners.get(specification);
    const isDependency = !named.has(name);
    // `gem` may belong to another Ruby than the one that has answered. For a named gem, its word counts.
    if (!isDependency && named.get(name) !== highest) continue;
    if (isDependency && owner !== undefined && !earlier.has(name)) continue;
    // A lock of format 1 has the highest version of a named gem, whether or not that fits the range.
    const keepsHighest = !isDependency && earlier.get(name)?.version === highest;
    packages.set(name, {
      version: keepsHighest ? highest : version,
      ...(isDependency && { dependency: true }),
      ...(owner !== undefined && { archive: aptArchive(owner) }),
    });
  }
  return packages;
}

/** Ruby's description of exactly these versions. */
function statusAt(packages: LockedByIdentity, host: Host): Promise<GemStatus> {
  const requests = [...packages].map(([name, { version }]) => `${name}:${version}`);
  return gemStatusOf(requests, host);
}

/** gem keeps the file of each gem that it installs. */
function keptFile(name: string, locked: LockedPackage, { gems }: GemStatus): string | undefined {
  const gem = gems[name];
  return gem?.version === locked.version && isFile(gem.cached) ? gem.cached : undefined;
}

function describeFile(file: string): Pick<LockedPackage, 'sha256' | 'file'> {
  return { sha256: checksumOf(file), file: path.basename(file) };
}

async function withChecksums(
  packages: LockedByIdentity,
  _names: readonly string[],
  { host }: RunContext,
): Promise<LockedByIdentity> {
  const status = await statusAt(packages, host);
  // gem does not record which of several sources has served a file.
  const archive = status.sources.length === 1 ? archiveOf(status.sources[0] ?? '') : undefined;
  const found = new Map(packages);
  const unfound: string[] = [];
  await withScratch(async (dir) => {
    for (const [name, locked] of packages) {
      if (comesFromApt(locked)) continue;
      const file = keptFile(name, locked, status) ?? (await fetchGem(name, locked, dir, host));
      if (file === undefined) unfound.push(name);
      else found.set(name, { ...locked, ...describeFile(file), archive });
    }
  });
  warnOfNoChecksum(unfound.length === 1 ? 'gem' : 'gems', unfound, host);
  return found;
}

async function download(
  packages: LockedByIdentity,
  _names: readonly string[],
  folder: string,
  { host }: RunContext,
): Promise<string[]> {
  const status = await statusAt(packages, host);
  const unfound: string[] = [];
  makeDirectory(folder);
  for (const [name, locked] of packages) {
    if (comesFromApt(locked)) continue;
    const kept = keptFile(name, locked, status);
    const isLockedFile =
      kept !== undefined && [checksumOf(kept), undefined].includes(locked.sha256);
    const file = isLockedFile ? copyGem(kept, folder) : await fetchGem(name, locked, folder, host);
    if (file !== undefined) verify(name, locked, file);
    else if (locked.sha256 === undefined) unfound.push(name);
    else throw unservedError(name, locked, UNPACKABLE_HINT);
  }
  if (unfound.length > 0) {
    host.reporter.warn(`gem finds no file for ${someOf(unfound)}, which will still need a network`);
  }
  return unfound;
}

export const gemInventory: Inventory = {
  identities: (name) => [gemOf(name)],
  versions: (names, { host }) => highestVersions(names, host),
  newest: newestGems,
  withDependencies,
  withChecksums,
  download,

  pinned(name, versions) {
    const version = versions.get(gemOf(name));
    return version === undefined ? name : `${gemOf(name)}:${version}`;
  },

  async dependants(names, { host }) {
    const dependants = new Map<string, string[]>();
    for (const name of names) {
      const users = await usersOf(name, host);
      if (users.length > 0) dependants.set(name, users);
    }
    return dependants;
  },

  async uninstall(names, { privileges }) {
    const flags = ['--all', '--executables', '--abort-on-dependent'];
    await privileges.run(['gem', 'uninstall', ...flags, ...names], { show: 'progress' });
  },
};
