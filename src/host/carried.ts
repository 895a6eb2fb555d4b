// During a sync from a pack, the pack's files lie in a folder. What would download a thing looks there first.
import { createHash } from 'node:crypto';
import path from 'node:path';
import { exists, listDirectory } from './files.js';
import type { Host } from './process.js';

/** The variable that names the folder. The programs that a script starts inherit it. */
export const CARRIED_DIR = '_TUE_PACK_DIR';

export const CARRIED_PACKAGES = 'packages';

/** The folders of a pack whose files are found by a key. */
export type CarriedGroup = 'repositories' | 'archives' | 'keys' | 'ppa' | 'ros-data' | 'debs';

/** Any text can be a key, and its last part stays readable. */
export function fileNameFor(key: string): string {
  const label = path.basename(key).replace(/[^\w.-]|^\./g, '_');
  const hash = createHash('sha256').update(key).digest('hex');
  return `${hash.slice(0, 16)}-${label.slice(0, 64)}`;
}

/** A path inside a pack. */
export function carriedName(group: CarriedGroup, key: string): string {
  return `${group}/${fileNameFor(key)}`;
}

export function carriedDir({ variables }: Host): string | undefined {
  return variables[CARRIED_DIR] || undefined;
}

/** The file or folder that the pack of this run has for a key. */
export function carried(host: Host, group: CarriedGroup, key: string): string | undefined {
  const dir = carriedDir(host);
  const file = dir && path.join(dir, carriedName(group, key));
  return file && exists(file) ? file : undefined;
}

/** The pack's folder of each package manager, by the kind's key in the lock. */
export function carriedPackages(host: Host): Record<string, string> | undefined {
  const dir = carriedDir(host);
  if (dir === undefined) return undefined;
  const parent = path.join(dir, CARRIED_PACKAGES);
  return Object.fromEntries(listDirectory(parent).map((key) => [key, path.join(parent, key)]));
}
