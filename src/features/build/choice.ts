import path from 'node:path';
import { TueError } from '../../base/error.js';
import { didYouMean } from '../../base/suggest.js';
import { isFile, realPath } from '../../host/files.js';
import { findPackageDirs, manifestIn } from '../../ros/find-packages.js';

function packageAt(dir: string): string | undefined {
  if (isFile(path.join(dir, 'package.xml'))) return manifestIn(dir).name;
  return dir === '/' ? undefined : packageAt(path.dirname(dir));
}

/** The named packages, and the one that the current folder lies in, once they are known to be in the workspace. */
export function choosePackages(
  sources: string,
  names: readonly string[],
  withThis: boolean,
): string[] {
  const here = withThis ? packageAt(realPath(process.cwd()) ?? '/') : undefined;
  if (withThis && here === undefined) {
    throw new TueError('file', `--this needs a package, and ${process.cwd()} lies in none`);
  }
  const chosen = [...new Set([...names, ...(here === undefined ? [] : [here])])];
  // A link has its package's name, which saves reading every manifest.
  const unsure = chosen.filter(
    (name) =>
      !isFile(path.join(sources, path.basename(name), 'package.xml')) ||
      manifestIn(path.join(sources, name)).name !== name,
  );
  const known =
    unsure.length > 0 ? findPackageDirs(sources).flatMap((dir) => manifestIn(dir).name ?? []) : [];
  const unknown = unsure.find(
    (name) => !known.includes(name) && !isFile(path.join(sources, name, 'CMakeLists.txt')),
  );
  if (unknown === undefined) return chosen;
  throw new TueError('unknown-target', `the workspace has no package '${unknown}'`, {
    hint: didYouMean(unknown, known) ?? "See 'tue pkg list'.",
  });
}
