// All that a pull can change, and that decides which code an activation runs.
import { createHash } from 'node:crypto';
import path from 'node:path';
import { LIMITS } from '../base/limits.js';
import { isFile, listDirectory, readBytes, realPath, stat } from '../host/files.js';
import { isInside } from '../host/paths.js';
import type { Host } from '../host/process.js';
import type { TrustRecord } from '../schema/trust.js';
import { isRelativePath } from '../vcs/url.js';
import { readProject } from './project-file.js';
import type { Project } from './project.js';

/** git and Python write these by themselves. */
const GENERATED = new Set(['.git', '__pycache__']);

export function digestOf(content: string | Buffer): string {
  return createHash('sha256').update(content).digest('hex');
}

/** One line for each file at or under a path. A link to a folder is followed only within `bounds`. */
function describe(file: string, bounds: readonly string[], seen: Set<string>): string[] {
  const real = realPath(file);
  const stats = stat(file);
  if (real === undefined || stats === undefined) return [];
  if (stats.isFile()) {
    const isTooLarge = stats.size > LIMITS.scriptBytes;
    const content = isTooLarge ? `${stats.size} ${stats.mtimeMs}` : (readBytes(file) ?? '');
    return [`${file} ${digestOf(content)}`];
  }
  const isFollowed = !seen.has(real) && bounds.some((dir) => isInside(real, dir));
  if (!stats.isDirectory() || !isFollowed) return [`${file} ${real}`];
  seen.add(real);
  return listDirectory(file)
    .filter((name) => !GENERATED.has(name))
    .flatMap((name) => describe(path.join(file, name), bounds, seen));
}

/** With `targets: .`, the folder also has the sources and the builds. Then only targets with a setup file count. */
function describeTargets(folder: string, project: Project): string[] {
  const real = realPath(folder) ?? folder;
  const holdsProject = isInside(project.dir, real);
  const parts = holdsProject
    ? listDirectory(folder)
        .map((name) => path.join(folder, name))
        .filter((dir) => isFile(path.join(dir, 'setup')))
    : [folder];
  const seen = new Set([project.dir, project.environment.dir]);
  return parts.flatMap((part) => describe(part, [project.dir, real], seen));
}

/** A pull overwrites ignored files without a word, so `.gitignore` does not keep a repository out of `.tue`. */
export async function committedFiles({ dir, environment }: Project, host: Host): Promise<string[]> {
  if (!host.which('git')) return [];
  const git = ['git', '-C', dir, '-c', 'core.fsmonitor='];
  const { stdout } = await host.attempt([
    ...git,
    ...['ls-files', '-z', '--stage', '--', path.basename(environment.dir)],
  ]);
  return stdout.split('\0').filter(Boolean);
}

export async function digestsOf(project: Project, host: Host): Promise<TrustRecord['digests']> {
  const { targets } = readProject(project);
  const targetFiles = targets
    .filter(isRelativePath)
    .flatMap((location) => describeTargets(path.resolve(project.dir, location), project));
  return {
    targets: digestOf(JSON.stringify(targets)),
    targetFiles: digestOf(JSON.stringify(targetFiles)),
    committed: digestOf(JSON.stringify(await committedFiles(project, host))),
  };
}
