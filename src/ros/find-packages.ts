import path from 'node:path';
import { TueError } from '../base/error.js';
import { LIMITS } from '../base/limits.js';
import { isDirectory, isFile, listDirectory, lstat, readBytes, realPath } from '../host/files.js';
import { parseManifest, type Manifest } from './manifest.js';

const IGNORE_MARKERS = ['CATKIN_IGNORE', 'COLCON_IGNORE', 'AMENT_IGNORE'];

export interface FoundPackage {
  dir: string;
  manifest: Manifest;
}

/**
 * The folders with a `package.xml`, sorted. As in catkin and colcon, nothing is looked for inside a package, a hidden
 * folder or a marked one. Links are followed last and each folder is entered once, so a folder keeps its own path.
 */
export function findPackageDirs(dir: string): string[] {
  const found: string[] = [];
  const entered = new Set<string>();
  const starts = [dir];
  const enter = (at: string): void => {
    const real = realPath(at);
    if (real === undefined || entered.has(real) || !isDirectory(real)) return;
    entered.add(real);
    const names = listDirectory(at);
    if (IGNORE_MARKERS.some((marker) => names.includes(marker))) return;
    if (isFile(path.join(at, 'package.xml'))) return void found.push(at);
    for (const inner of names
      .filter((name) => !name.startsWith('.'))
      .map((name) => path.join(at, name))) {
      if (lstat(inner)?.isSymbolicLink()) starts.push(inner);
      else enter(inner);
    }
  };
  for (const start of starts) enter(start);
  return found.sort();
}

export function manifestIn(dir: string): Manifest {
  const file = path.join(dir, 'package.xml');
  return parseManifest(readBytes(file, LIMITS.manifestBytes) ?? Buffer.alloc(0), file);
}

/** The ROS packages in and under a folder. Each `dir` starts with the given one. */
export function findPackages(dir: string): FoundPackage[] {
  return findPackageDirs(dir).map((found) => ({ dir: found, manifest: manifestIn(found) }));
}

/** As `findPackageDirs`, for a folder that a user has named and that must hold a package. */
export function requirePackageDirs(dir: string): string[] {
  if (!isDirectory(dir)) throw new TueError('file', `there is no folder ${dir}`);
  const found = findPackageDirs(dir);
  if (found.length > 0) return found;
  throw new TueError('manifest', `there is no ROS package in ${dir}`, {
    hint: `A package is a folder with a package.xml, and without ${IGNORE_MARKERS.join(', ')} in or above it.`,
  });
}
