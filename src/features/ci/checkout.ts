// The checkout under test. Nothing here writes to it.
import { homedir } from 'node:os';
import path from 'node:path';
import { TueError } from '../../base/error.js';
import { sortedUnique } from '../../base/text.js';
import { isDirectory, listDirectory, lstat, realPath } from '../../host/files.js';
import { isInside } from '../../host/paths.js';
import type { Host } from '../../host/process.js';
import { Git } from '../../vcs/git/git.js';

export interface Checkout {
  root: string;
  /** Absent for a plain folder, such as an unpacked archive. */
  git?: Git;
  /** The files as they stand, relative to the root, without those that git ignores. */
  files: string[];
  /** Whether a path of the checkout belongs to a cache or to the reports, and not to the sources. */
  isOutput(file: string): boolean;
}

function hasGitFolder(dir: string): boolean {
  return lstat(path.join(dir, '.git')) !== undefined;
}

function repositoryAround(dir: string): string | undefined {
  if (hasGitFolder(dir)) return dir;
  return dir === '/' ? undefined : repositoryAround(path.dirname(dir));
}

/**
 * In a job's container the checkout often belongs to another user. git refuses to find such a
 * repository by itself, but opens it when it is named.
 */
function gitAt(dir: string, host: Host): Git {
  return new Git(host, dir, path.join(dir, '.git'));
}

/** Files and links. A link to a folder is not entered. */
function plainFilesIn(dir: string): string[] {
  return listDirectory(dir).flatMap((name) => {
    if (name === '.git') return [];
    const inner = path.join(dir, name);
    if (!lstat(inner)?.isDirectory()) return [name];
    return plainFilesIn(inner).map((file) => path.join(name, file));
  });
}

/** Submodules and other repositories inside the checkout count with their files. */
async function gitFilesIn(git: Git, isOutput: (file: string) => boolean): Promise<string[]> {
  const listed = await git.list(['ls-files', '-z', '--cached', '--others', '--exclude-standard']);
  const files: string[] = [];
  for (const name of sortedUnique(listed)) {
    const place = path.join(git.dir, name);
    const found = lstat(place);
    if (!found || isOutput(place)) continue;
    if (found.isFile() || found.isSymbolicLink()) files.push(name);
    if (!found.isDirectory() || !hasGitFolder(place)) continue;
    const inner = await gitFilesIn(gitAt(place, git.host), isOutput);
    files.push(...inner.map((file) => path.join(name, file)));
  }
  return files;
}

/** `outputDirs` are the caches and the folder for reports, which a job may keep in its checkout. */
export async function openCheckout(
  dir: string,
  outputDirs: readonly string[],
  host: Host,
): Promise<Checkout> {
  const start = realPath(dir);
  if (start === undefined || !isDirectory(start)) {
    throw new TueError('file', `there is no folder ${dir}`);
  }
  const repository = host.which('git') ? repositoryAround(start) : undefined;
  const root = repository ?? start;
  if (isInside(realPath(homedir()) ?? homedir(), root) && !repository) {
    const hint = 'Run the command in the checkout of a repository with ROS packages.';
    throw new TueError('usage', `${root} is not a checkout`, { hint });
  }
  const outputs = outputDirs
    .map((output) => realPath(output) ?? output)
    .filter((output) => output !== root && isInside(output, root));
  const isOutput = (file: string): boolean =>
    outputs.some((output) => isInside(path.resolve(root, file), output));
  if (!repository) {
    return { root, files: plainFilesIn(root).filter((file) => !isOutput(file)), isOutput };
  }
  const git = gitAt(root, host);
  return { root, git, files: await gitFilesIn(git, isOutput), isOutput };
}
