// A project is a folder with a `tue.yaml`. Its environment lives in `.tue/`.
import { createHash } from 'node:crypto';
import path from 'node:path';
import { TueError } from '../base/error.js';
import {
  isFile,
  listDirectory,
  lstat,
  readText,
  realPath,
  remove,
  writeAtomically,
} from '../host/files.js';
import { isInside } from '../host/paths.js';
import { environmentAt, tueDir, type Environment } from './environment.js';

export const PROJECT_FILE = 'tue.yaml';
const ENVIRONMENT_FOLDER = '.tue';
/** No registered environment can have a colon in its name. */
const NAME_PREFIX = 'project:';

export interface Project {
  /** Without symbolic links. */
  dir: string;
  file: string;
  lockFile: string;
  environment: Environment;
}

export function projectAt(folder: string): Project {
  const dir = realPath(folder) ?? path.resolve(folder);
  const name = NAME_PREFIX + path.basename(dir).replace(/[^\w.+@-]/g, '_');
  return {
    dir,
    file: path.join(dir, PROJECT_FILE),
    lockFile: path.join(dir, 'tue.lock'),
    environment: { ...environmentAt(name, path.join(dir, ENVIRONMENT_FOLDER)), projectDir: dir },
  };
}

export function projectOf({ projectDir }: Environment): Project | undefined {
  return projectDir === undefined ? undefined : projectAt(projectDir);
}

export function isProjectName(name: string): boolean {
  return name.startsWith(NAME_PREFIX);
}

/** A sync gives a project the layers of its file, and would undo any other change. */
export function refuseLayerChange(environment: Environment): void {
  const project = projectOf(environment);
  if (!project) return;
  throw new TueError('environment', "a project's targets are those that its file lists", {
    origin: { file: project.file },
    hint: "Edit 'targets' in that file, and run 'tue sync'.",
  });
}

/** In the home folder, `.tue` is the tool's own folder, and cannot be an environment. */
export function isOnOwnFolder({ environment: { dir } }: Project): boolean {
  return (realPath(dir) ?? dir) === (realPath(tueDir()) ?? tueDir());
}

/** For a command that a user may well mean for such a `tue.yaml`. All others pass over that file. */
export function refuseHomeProject(folder: string): void {
  const project = realPath(folder) === undefined ? undefined : projectAt(folder);
  if (!project || !isFile(project.file) || !isOnOwnFolder(project)) return;
  const message = `this folder cannot be a project, since ${project.environment.dir} is tue's own folder`;
  throw new TueError('environment', message, {
    origin: { file: project.file },
    hint: 'Move the file into a folder of its own. To sync an environment, pass --env NAME.',
  });
}

function listDir(): string {
  return path.join(tueDir(), 'user/projects');
}

function entryOf({ dir }: Project): string {
  return path.join(listDir(), createHash('sha256').update(dir).digest('hex').slice(0, 32));
}

/** Holds the project's folder at the time when the environment was made or last moved. */
export function homeFileOf({ environment }: Project): string {
  return path.join(environment.metaDir, 'project');
}

function folderIn(file: string): string | undefined {
  return readText(file)?.replace(/\n$/, '');
}

/** The project's folder as the venv, the links and the state know it. */
export function recordedFolderOf(project: Project): string | undefined {
  return folderIn(homeFileOf(project));
}

/** Whether this user has synced the project, in the folder where it is now. */
export function isSynced(project: Project): boolean {
  return isFile(entryOf(project)) && recordedFolderOf(project) === project.dir;
}

function listedProjects(): Project[] {
  const names = listDirectory(listDir()).filter((name) => !name.startsWith('.'));
  return names.flatMap((name) => folderIn(path.join(listDir(), name)) || []).map(projectAt);
}

/** The projects that this user has synced, without those that were moved or deleted since. */
export function knownProjects(): Project[] {
  return listedProjects().filter(isSynced);
}

export function rememberProject(project: Project): void {
  writeAtomically(homeFileOf(project), `${project.dir}\n`);
  writeAtomically(entryOf(project), `${project.dir}\n`);
}

export function forgetProject(project: Project): void {
  remove(entryOf(project));
}

/**
 * Anyone can put a `tue.yaml` in a folder such as /tmp. Another user's file counts only in that
 * user's own folder, and only for a command that is run right there, or after a sync there.
 */
function refuseForeign(project: Project, from: string): void {
  const owner = lstat(project.file)?.uid;
  const me = process.geteuid?.();
  const isSudoUser = me === 0 && `${owner}` === process.env.SUDO_UID;
  if (owner === me || owner === 0 || isSudoUser || isFile(entryOf(project))) return;
  const ownsFolder = lstat(project.dir)?.uid === owner;
  if (ownsFolder && from === project.dir) return;
  const toUse = ownsFolder ? `To use that project, run 'tue sync' in ${project.dir}. ` : '';
  throw new TueError('environment', `${project.file} belongs to another user`, {
    hint: `${toUse}To use another environment, pass --env NAME.`,
  });
}

/** The folder itself first, and the root last. */
function upwards(dir: string): string[] {
  const parent = path.dirname(dir);
  return parent === dir ? [dir] : [dir, ...upwards(parent)];
}

/** What is installed in an environment may have a `tue.yaml` of its own. */
function isInstalledIn(dir: string, environmentDir: string): boolean {
  return ['repos', 'system', '.env'].some((part) => isInside(dir, path.join(environmentDir, part)));
}

/** Whether a real path lies among the clones, the workspace or the records of an environment. */
export function liesInEnvironment(folder: string): boolean {
  return upwards(folder).some(
    (dir) => isInstalledIn(folder, dir) && isFile(environmentAt('', dir).userSetupFile),
  );
}

/**
 * The nearest project at or above a folder. A folder in a project's `.tue/` belongs to that project.
 * The clones and the workspace of any other environment belong to no project.
 */
export function findProject(from: string): Project | undefined {
  const start = realPath(from) ?? path.resolve(from);
  const folders = upwards(start);
  const holders = folders.filter((dir) => isFile(path.join(dir, PROJECT_FILE)));
  if (holders.length === 0) return undefined;
  const projects = holders.map(projectAt).filter((project) => !isOnOwnFolder(project));
  const around = projects.findLast(({ environment }) => isInside(start, environment.dir));
  const project = around ?? (liesInEnvironment(start) ? undefined : projects[0]);
  if (project) refuseForeign(project, start);
  return project;
}

/** A link that came with a clone may lead to another environment, which must not be deleted. */
export function refuseBorrowedFolder(project: Project): void {
  const { dir, metaDir, workspaceDir } = project.environment;
  const link = [dir, metaDir, workspaceDir].find((folder) => lstat(folder)?.isSymbolicLink());
  if (link === undefined || isSynced(project)) return;
  throw new TueError('environment', `${link} is a link, and was not made for this project`, {
    hint: 'Delete the link, and run the command again.',
  });
}

/** Throws unless the environment is there, and was made for this folder. */
export function requireSynced(project: Project): Environment {
  if (isSynced(project)) return project.environment;
  const earlier = recordedFolderOf(project);
  const hasMoved = earlier !== undefined && earlier !== project.dir;
  const why = hasMoved ? `was moved or copied from ${earlier}` : 'has no environment yet';
  throw new TueError('environment', `the project in ${project.dir} ${why}`, {
    hint: "Run 'tue sync' there. To use another environment, pass --env NAME.",
  });
}
