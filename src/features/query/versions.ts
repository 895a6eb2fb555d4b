import path from 'node:path';
import { failureOrRethrow } from '../../base/error.js';
import { LIMITS } from '../../base/limits.js';
import type { Environment } from '../../environment/environment.js';
import { readBytes, realPath } from '../../host/files.js';
import { Host } from '../../host/process.js';
import type { Reporter } from '../../host/reporter.js';
import { parseManifest } from '../../ros/manifest.js';
import { enclosingClone, readClone } from '../../vcs/git/clone-state.js';
import { Git } from '../../vcs/git/git.js';

export interface PackageVersion {
  version?: string;
  commit?: string;
}

/** For the targets that have a source package in the workspace. */
export async function versionsOf(
  { workspaceDir }: Environment,
  targets: readonly string[],
  reporter: Reporter,
): Promise<Map<string, PackageVersion>> {
  const host = new Host(reporter);
  const versions = new Map<string, PackageVersion>();
  for (const target of targets.filter((name) => name.startsWith('ros-'))) {
    const dir = realPath(path.join(workspaceDir, 'src', target.slice('ros-'.length)));
    if (dir === undefined) continue;
    try {
      const file = path.join(dir, 'package.xml');
      const clone = enclosingClone(dir);
      const bytes = readBytes(file, LIMITS.manifestBytes);
      const commit = clone && (await readClone(new Git(host, clone))).head?.slice(0, 7);
      versions.set(target, { version: bytes && parseManifest(bytes, file).version, commit });
    } catch (error) {
      reporter.warn(`its version is unknown: ${failureOrRethrow(error).message}`, target);
    }
  }
  return versions;
}
