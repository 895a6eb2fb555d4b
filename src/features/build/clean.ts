import path from 'node:path';
import type { Planned } from '../../base/planned.js';
import { lines } from '../../base/text.js';
import {
  isFile,
  linkDestination,
  listDirectory,
  listFilesUnder,
  lstat,
  readText,
  remove,
  stat,
} from '../../host/files.js';
import { isInside } from '../../host/paths.js';
import type { Places } from './places.js';

/** What CMake, ament's linking install and setuptools note of the files that they install. */
const MANIFESTS = ['install_manifest.txt', 'symlink_install_manifest.txt', 'install.log'];

const STUB_BYTES = 8192;

function present(files: readonly string[]): string[] {
  return [...new Set(files)].filter((file) => lstat(file));
}

/** `setup.py develop` keeps no list of the programs that it writes, but each names its package. */
function pythonPrograms(prefix: string, name: string): string[] {
  const plain = (text = ''): string => text.toLowerCase().replaceAll('_', '-');
  return ['bin', 'local/bin']
    .flatMap((dir) =>
      listDirectory(path.join(prefix, dir)).map((file) => path.join(prefix, dir, file)),
    )
    .filter((file) => isFile(file) && (stat(file)?.size ?? 0) < STUB_BYTES)
    .filter(
      (file) =>
        plain(/^# EASY-INSTALL-[A-Z-]+: '([\w.-]+)/m.exec(readText(file) ?? '')?.[1]) ===
        plain(name),
    );
}

function inPrefix(prefix: string, name: string): string[] {
  const each = (dir: string, ...rest: string[]): string[] =>
    listDirectory(path.join(prefix, dir)).map((inner) => path.join(prefix, dir, inner, ...rest));
  const pythonDirs = ['lib', 'local/lib']
    .flatMap((lib) => each(lib))
    .filter((dir) => path.basename(dir).startsWith('python'))
    .flatMap((dir) => [path.join(dir, 'site-packages'), path.join(dir, 'dist-packages')]);
  const eggLinks = present(
    pythonDirs.map((dir) => path.join(dir, `${name.replaceAll('_', '-')}.egg-link`)),
  );
  return [
    ...['share', 'lib', 'include', 'share/colcon-core/packages', '.private'].map((dir) =>
      path.join(prefix, dir, name),
    ),
    ...each('share/ament_index/resource_index', name),
    ...eggLinks,
    ...(eggLinks.length > 0 ? pythonPrograms(prefix, name) : []),
  ];
}

/** What one package has left in the install and devel folders. catkin links each package's own devel space into the shared one. */
export function installedBy(name: string, { build, install, devel }: Places): string[] {
  const own = path.join(build, name);
  const noted = MANIFESTS.flatMap((file) => lines(readText(path.join(own, file)) ?? '')).map(
    (file) => path.resolve(own, file),
  );
  const isolated = lstat(path.join(install, name, 'share')) ? [path.join(install, name)] : [];
  const linked = listFilesUnder(path.join(devel, '.private', name))
    .map((file) => path.join(devel, file))
    .filter((file) => linkDestination(file)?.includes(`/.private/${name}/`));
  // The setup files at the top of a prefix are everyone's.
  return present([
    ...noted.filter((file) => isInside(file, install) && path.dirname(file) !== install),
    ...isolated,
    ...linked,
    ...inPrefix(install, name),
    ...inPrefix(devel, name),
  ]);
}

function leftBy(name: string, places: Places): string[] {
  return [...present([path.join(places.build, name)]), ...installedBy(name, places)];
}

/** A user's catkin profile may have a space anywhere, such as /usr/local or the workspace itself. */
function holdsOnlyResults(space: string, { root, sources }: Places): boolean {
  const overlaps = (dir: string): boolean => isInside(dir, space) || isInside(space, dir);
  return isInside(space, root) && ![sources, path.join(root, 'src')].some(overlaps);
}

function spacesOf({ build, install, devel, log, catkinLog }: Places): string[] {
  return present([build, install, devel, log, catkinLog]);
}

/** The folders of a profile that a cleaning does not touch. */
export function sparedSpaces(places: Places): string[] {
  return spacesOf(places).filter((space) => !holdsOnlyResults(space, places));
}

/** Deletes what was built of these packages, or of all. Sources stay. The outcome is the paths that go. */
export function planClean(places: Places, packages?: readonly string[]): Planned<string[]> {
  const spaces = spacesOf(places).filter((space) => holdsOnlyResults(space, places));
  const left = packages?.flatMap((name) => leftBy(name, places));
  const files = left?.filter((file) => spaces.some((space) => isInside(file, space))) ?? spaces;
  return { outcome: files, apply: () => files.forEach(remove) };
}
