// Which Python packages and gems are there because of a system package.
import { lines } from '../base/text.js';
import { PLAIN_LOCALE, type Host } from '../host/process.js';
import type { LockedPackage } from '../schema/lock.js';
import type { LockedByIdentity } from './locked-set.js';

const APT_SCHEME = 'apt:';

function withoutArchitecture(name: string): string {
  return name.replace(/:.*/, '');
}

/**
 * For each of the files that a package of `system` has installed: that package.
 * Without `system`, every installed package counts.
 */
export async function ownersOf(
  files: readonly string[],
  system: LockedByIdentity | undefined,
  host: Host,
): Promise<Map<string, string>> {
  const owners = new Map<string, string>();
  if (files.length === 0 || system?.size === 0 || !host.which('dpkg-query')) return owners;
  const held = system && new Set([...system.keys()].map(withoutArchitecture));
  const command = ['dpkg-query', '--search', '--', ...files];
  const { stdout } = await host.attempt(command, { variables: PLAIN_LOCALE });
  for (const line of lines(stdout)) {
    // For example: python3-yaml, libfoo:amd64: /usr/lib/python3/dist-packages/PyYAML-6.0.dist-info
    const [, packages, file = ''] = /^(\S+(?:, \S+)*): (\/.*)$/.exec(line) ?? [];
    const names = packages?.split(', ').map(withoutArchitecture) ?? [];
    const owner = names.find((name) => held?.has(name) ?? true);
    if (owner !== undefined) owners.set(file, owner);
  }
  return owners;
}

/** The `archive` of a package that a locked system package provides. Such a package needs no file. */
export function aptArchive(owner: string): string {
  return APT_SCHEME + owner;
}

export function comesFromApt({ archive }: LockedPackage): boolean {
  return archive?.startsWith(APT_SCHEME) ?? false;
}
