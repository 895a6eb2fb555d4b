import path from 'node:path';
import { TueError } from '../../base/error.js';
import { didYouMean } from '../../base/suggest.js';
import { isFile, realPath } from '../../host/files.js';
import { isInside } from '../../host/paths.js';
import { findPackageDirs, manifestIn } from '../../ros/find-packages.js';

interface Package {
  name: string;
  /** With all links followed. */
  dir: string;
  /** Its place in the sources. */
  link: string;
}

function packageAt(dir: string): string | undefined {
  if (isFile(path.join(dir, 'package.xml'))) return manifestIn(dir).name;
  return dir === '/' ? undefined : packageAt(path.dirname(dir));
}

/** The package that the current folder lies in. `flag` is the word that has asked for it. */
export function currentPackage(flag: string): string {
  const name = packageAt(realPath(process.cwd()) ?? '/');
  if (name !== undefined) return name;
  throw new TueError('file', `${flag} needs a package, and ${process.cwd()} lies in none`);
}

function packagesIn(sources: string): Package[] {
  const packages: Package[] = [];
  for (const dir of findPackageDirs(realPath(sources) ?? sources)) {
    const { name } = manifestIn(dir);
    if (name) packages.push({ name, dir: realPath(dir) ?? dir, link: dir });
  }
  return packages;
}

/** A link has its package's name, which saves reading every manifest. */
function isLinkedAs(sources: string, name: string): boolean {
  const dir = path.join(sources, name);
  if (name.includes('/') || !isFile(path.join(dir, 'package.xml'))) return false;
  return manifestIn(dir).name === name;
}

/** As in catkin, a pattern has `*`, `?`, `[abc]` and `[!abc]`. */
export function matchesPattern(name: string, pattern: string): boolean {
  const source = pattern.replace(/\[(!?)([\w-]+)\]|\W/g, (sign, not?: string, set?: string) => {
    if (set !== undefined) return `[${not ? '^' : ''}${set}]`;
    if (sign === '*') return '.*';
    return sign === '?' ? '.' : `\\${sign}`;
  });
  try {
    return new RegExp(`^${source}$`).test(name);
  } catch {
    // A range such as `[z-a]` matches nothing.
    return false;
  }
}

/** The packages in and under a folder, or the package that the path lies in. */
function packagesAt(file: string, packages: readonly Package[]): Package[] {
  const real = realPath(file);
  if (real === undefined) return [];
  const enclosing = packages.filter(({ dir }) => isInside(real, dir));
  if (enclosing.length > 0) return enclosing;
  // The sources are mostly links, so a package lies in a folder by its link or by its files.
  return packages.filter(({ dir, link }) => isInside(dir, real) || isInside(link, real));
}

function namesFor(word: string, sources: string, packages: readonly Package[]): string[] {
  const byName = packages.filter(({ name }) => matchesPattern(name, word));
  if (byName.length > 0) return byName.map(({ name }) => name);
  const isPath = word.includes('/') || word === '.' || word === '..';
  const inSources = path.join(sources, word);
  // A plain word that is no package is more likely a slip than a folder, such as `src` or `test`.
  for (const file of isPath ? [path.resolve(word), inSources] : []) {
    const byPath = packagesAt(file, packages);
    if (byPath.length > 0) return byPath.map(({ name }) => name);
  }
  // colcon also builds a CMake project that has no manifest.
  if (isFile(path.join(inSources, 'CMakeLists.txt'))) return [path.basename(word)];
  const known = packages.map(({ name }) => name);
  throw new TueError('unknown-target', `the workspace has no package '${word}'`, {
    hint: didYouMean(word, known) ?? "See 'tue pkg list'.",
  });
}

/** The workspace's packages for some names, patterns and paths, and for the current folder. */
export function choosePackages(
  sources: string,
  given: readonly string[],
  withThis: boolean,
): string[] {
  const words = withThis ? [...given, currentPackage('--this')] : given;
  if (words.every((word) => isLinkedAs(sources, word))) return [...new Set(words)];
  const packages = packagesIn(sources);
  return [...new Set(words.flatMap((word) => namesFor(word, sources, packages)))];
}
