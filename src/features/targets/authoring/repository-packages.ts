import path from 'node:path';
import { failureOrRethrow, TueError } from '../../../base/error.js';
import { realPath } from '../../../host/files.js';
import { isInside } from '../../../host/paths.js';
import { findPackageDirs, manifestIn } from '../../../ros/find-packages.js';

export interface RepositoryPackages {
  /** By name; `.` is the top. */
  folders: Map<string, string>;
  /** Of the packages that can get no recipe. Their paths are relative, since the clone is gone when they are read. */
  faults: TueError[];
}

function nameOf(dir: string, taken: ReadonlyMap<string, string>): string {
  const { name = '' } = manifestIn(dir);
  if (!/^[a-z0-9]\w*$/i.test(name)) {
    const message = `the package's name ${JSON.stringify(name)} cannot be a target's: that takes letters, digits and underscores`;
    throw new TueError('manifest', message);
  }
  if (taken.has(name)) {
    throw new TueError('manifest', `the package '${name}' is also in ${taken.get(name)}`);
  }
  return name;
}

export function packagesIn(clone: string): RepositoryPackages {
  const found: RepositoryPackages = { folders: new Map(), faults: [] };
  for (const dir of findPackageDirs(clone).filter((one) =>
    isInside(realPath(one) ?? '', realPath(clone) ?? clone),
  )) {
    const folder = path.relative(clone, dir) || '.';
    try {
      found.folders.set(nameOf(dir, found.folders), folder);
    } catch (error) {
      const { code, message, context } = failureOrRethrow(error);
      const origin = { ...context.origin, file: path.join(folder, 'package.xml') };
      found.faults.push(new TueError(code, message, { ...context, origin }));
    }
  }
  return found;
}
