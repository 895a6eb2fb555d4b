// The ROS packages in a project's own `src/`.
import path from 'node:path';
import { TueError } from '../base/error.js';
import { linkDestination, listDirectory, lstat, remove, writeLink } from '../host/files.js';
import { isInside } from '../host/paths.js';
import { findPackages, type FoundPackage } from '../ros/find-packages.js';
import type { ProjectFile } from '../schema/project.js';
import type { Environment } from './environment.js';

export function ownSourcesDir({ dir, workspace }: ProjectFile): string | undefined {
  if (workspace === undefined) return undefined;
  return path.resolve(dir, workspace, 'src');
}

/** By name. A project whose `src/` is not there yet has no packages. */
export function ownPackages(file: ProjectFile): Map<string, FoundPackage> {
  const dir = ownSourcesDir(file);
  const byName = new Map<string, FoundPackage>();
  for (const found of dir === undefined ? [] : findPackages(dir)) {
    const { name = path.basename(found.dir) } = found.manifest;
    const origin = { file: path.join(found.dir, 'package.xml') };
    if (!/^\w[\w+.-]*$/.test(name)) {
      throw new TueError('manifest', `${JSON.stringify(name)} is not a package's name`, { origin });
    }
    const twin = byName.get(name);
    if (twin) {
      throw new TueError('manifest', `the package '${name}' is also in ${twin.dir}`, {
        origin,
        hint: 'Put an empty file named COLCON_IGNORE in one of the two.',
      });
    }
    byName.set(name, found);
  }
  return byName;
}

/** Lets a build see the packages that were added to `src/`, or taken out, since the last sync. */
export function linkOwnPackages({ workspaceDir }: Environment, file: ProjectFile): void {
  const own = ownSourcesDir(file);
  if (own === undefined) return;
  const sources = path.join(workspaceDir, 'src');
  const packages = ownPackages(file);
  const dirs = new Set([...packages.values()].map(({ dir }) => dir));
  for (const link of listDirectory(sources).map((name) => path.join(sources, name))) {
    const destination = linkDestination(link);
    if (destination && isInside(destination, own) && !dirs.has(destination)) remove(link);
  }
  for (const [name, { dir }] of packages) {
    const link = path.join(sources, name);
    const isRealFile = lstat(link)?.isSymbolicLink() === false;
    if (!isRealFile && linkDestination(link) !== dir) writeLink(dir, link);
  }
}
