import path from 'node:path';
import { lines } from '../../../base/text.js';
import { readText } from '../../../host/files.js';
import { isInside } from '../../../host/paths.js';
import { installedBy } from '../clean.js';
import type { Build } from '../tool.js';
import { digestOf, FOLDER, namesIn, stampsOf, stampsUnder, type Stamps } from './stamps.js';

/** In a package's build folder. They change when someone runs CMake there. */
const CMAKE_FILES = ['CMakeCache.txt', 'Makefile', 'build.ninja'];

/** A digest that changes with every build of the package that starts, whoever starts it. */
export function lastBuildOf(build: Build, name: string): string {
  const cmakeFiles = CMAKE_FILES.map((file) => path.join(build.places.build, name, file));
  return digestOf(stampsOf([...build.tool.buildMarks(build, name), ...cmakeFiles]));
}

/** A digest of each package's files in the install and devel folders. */
export function installedDigests({ places }: Build, names: readonly string[]): Map<string, string> {
  const installed = names.map((name): [string, Stamps] => [
    name,
    stampsUnder(installedBy(name, places), { staysAtLinks: true }),
  ]);
  const owners = new Map<string, number>();
  for (const [, stamps] of installed) {
    for (const file of stamps.keys()) owners.set(file, (owners.get(file) ?? 0) + 1);
  }
  // Two packages that install the same file would otherwise make each other stale without end.
  const ownPart = ([file, stamp]: [string, string]): string[] =>
    owners.get(file) === 1 && !stamp.startsWith(FOLDER) ? [file, stamp] : [file];
  const setupFiles = [places.install, places.devel].map((prefix) =>
    namesIn(prefix).filter((file) => /^(local_)?setup\.(ba)?sh$/.test(file)),
  );
  return new Map(
    installed.map(([name, stamps]) => [name, digestOf([setupFiles, [...stamps].map(ownPart)])]),
  );
}

/**
 * The files that CMake has read for a package, such as a toolchain file and what that includes.
 * Only CMake's generator for make keeps this list. Other checks cover the folders that are left out.
 */
export function cmakeInputsOf({ places }: Build, name: string, dir: string): Stamps {
  const text = readText(path.join(places.build, name, 'CMakeFiles/Makefile.cmake')) ?? '';
  const list = /^set\(CMAKE_MAKEFILE_DEPENDS$([^]*?)^ *\)$/m.exec(text)?.[1] ?? '';
  const covered = ['/usr/share', '/usr/lib', dir, places.sources];
  covered.push(places.build, places.install, places.devel);
  const files = lines(list)
    .flatMap((line) => /^ *"(\/.*)"$/.exec(line)?.[1] ?? [])
    .filter((file) => !covered.some((folder) => isInside(file, folder)));
  return stampsOf(files);
}
