// Gives an isolated project its root, and sends the project's commands there.
import { failureOrRethrow, TueError, type Origin } from '../../base/error.js';
import type { Release } from '../../environment/isolation/archives.js';
import { refuseOtherSystem, wantedOsOf } from '../../environment/isolation/project-system.js';
import { hasRoot, isInsideOf, isIsolated } from '../../environment/isolation/system.js';
import { markIsolated, MustEnter, refuseOtherRoot } from '../../environment/isolation/system.js';
import { rootDirOf } from '../../environment/isolation/system.js';
import { readProject } from '../../environment/project-file.js';
import { isSynced, refuseBorrowedFolder, type Project } from '../../environment/project.js';
import { isReplaced } from '../../environment/trust.js';
import { keepShellFiles } from '../../environment/shell/shell-files.js';
import { lstat, makeDirectory, remove } from '../../host/files.js';
import { withLock } from '../../host/lock.js';
import { Host } from '../../host/process.js';
import type { Reporter } from '../../host/reporter.js';
import { canBeShared } from '../../host/root/shares.js';
import type { ProjectFile } from '../../schema/project.js';
import { storedLock } from './goal.js';
import { checkFolder, claimFolder } from './prepare.js';
import { wantedLayers } from './layers.js';

/** A root that came with a clone, a move or a copy may hold anyone's programs. */
function hasOwnRoot(project: Project): boolean {
  const { environment } = project;
  const isOwnFolder = isSynced(project) && !isReplaced(project);
  return isOwnFolder && isIsolated(environment) && hasRoot(environment);
}

function entering({ environment }: Project, file: ProjectFile): MustEnter {
  const locations = wantedLayers(file).map(({ location }) => location);
  return new MustEnter(environment, locations);
}

/** The release that the project's files ask for. Undefined for a project that is not isolated. */
export function osOfProject(project: Project, file = readProject(project)): string | undefined {
  return file.isolated ? wantedOsOf(project, file, storedLock(project)?.ros.distro) : undefined;
}

/**
 * Returns the release of the root that the project still lacks, or undefined where this process
 * sees the project's packages. If the project has its root, the command starts again there.
 */
export function enterOrFindRelease(project: Project, mirror?: string): Release | undefined {
  const { environment } = project;
  const file = readProject(project);
  const os = osOfProject(project, file);
  refuseOtherRoot(environment);
  refuseOtherSystem(project, file, os);
  if (os === undefined && mirror !== undefined) {
    throw new TueError('usage', "--mirror needs 'isolated: true' in tue.yaml");
  }
  if (os === undefined || isInsideOf(environment)) return undefined;
  if (hasOwnRoot(project)) throw entering(project, file);
  return { os, mirror: mirror?.replace(/\/+$/, '') };
}

/** Throws where a root for the project is known to fail. Changes nothing. */
export async function checkProjectRoot(
  project: Project,
  release: Release,
  reporter: Reporter,
): Promise<void> {
  const { checkRelease, checkRoot } = await import('../../environment/isolation/make-root.js');
  const { yaml, os } = readProject(project);
  checkAt(yaml.locate([os ? 'os' : 'isolated']), () => checkRelease({ os: release.os }));
  if (!canBeShared(project.dir)) {
    const message = `an isolated project has a ${project.dir} of its own, and cannot lie there`;
    throw new TueError('environment', message, { hint: 'Move the project into another folder.' });
  }
  await checkRoot(release, rootDirOf(project.environment), new Host(reporter));
}

function checkAt(origin: Origin, check: () => void): void {
  try {
    check();
  } catch (error) {
    const { message, context } = failureOrRethrow(error);
    throw new TueError('recipe', message, { ...context, origin });
  }
}

/** Makes the project's root. The command then starts again there. */
export async function enterNewRoot(
  project: Project,
  release: Release,
  reporter: Reporter,
): Promise<never> {
  const { deleteRoot, makeRoot } = await import('../../environment/isolation/make-root.js');
  const { environment } = project;
  const { metaDir, name } = environment;
  const root = rootDirOf(environment);
  const host = new Host(reporter);
  const entry = entering(project, readProject(project));
  checkFolder(project);
  makeDirectory(metaDir);
  await withLock(host, metaDir, `the environment '${name}'`, async () => {
    // Another sync may have made the root while this sync waited.
    if (hasOwnRoot(project)) return;
    // The root goes before the folder is claimed, so that a killed sync cannot leave it trusted.
    if (lstat(root)) {
      refuseBorrowedFolder(project);
      await deleteRoot(root, host);
      reporter.info(
        `the root in ${environment.dir} was not made in this folder, so it is made anew`,
      );
    }
    markIsolated(environment, release.os);
    claimFolder(project, reporter);
    // A new root has none of the packages that these two rest on.
    remove(environment.venvDir);
    remove(environment.versionCacheDir);
    await makeRoot(release, root, host);
  });
  // The command inside cannot write these files.
  keepShellFiles(reporter);
  throw entry;
}
