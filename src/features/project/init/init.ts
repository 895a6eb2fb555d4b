// `tue init`: writes a `tue.yaml` for what a folder has.
import path from 'node:path';
import { TueError } from '../../../base/error.js';
import type { Planned } from '../../../base/planned.js';
import { withoutSecrets } from '../../../base/secrets.js';
import { sortedRecord } from '../../../base/text.js';
import { checkTypedDistro } from '../../../environment/distro.js';
import { checkRelease } from '../../../environment/isolation/make-root.js';
import { systemOf } from '../../../environment/isolation/system.js';
import { Places } from '../../../environment/places.js';
import { isOnOwnFolder, liesInEnvironment, projectAt } from '../../../environment/project.js';
import type { Project } from '../../../environment/project.js';
import { openEnvironment } from '../../../environment/registry.js';
import { BUILT_IN } from '../../../environment/targets/catalogs.js';
import { checkTargetsLocation } from '../../../environment/targets/repository.js';
import { isDirectory, isFile, listDirectory, lstat, realPath } from '../../../host/files.js';
import { writeAtomically } from '../../../host/files.js';
import { resolveUserPath } from '../../../host/paths.js';
import { Host } from '../../../host/process.js';
import type { RunContext } from '../../../installers/run-context.js';
import { absoluteLocation } from '../../../ros/data-files.js';
import { ARCHIVE_DISTRO, rosVersionOf, usualOsFor } from '../../../ros/distros.js';
import { findPackages } from '../../../ros/find-packages.js';
import { newRunContext } from '../../../run/context.js';
import type { Lock } from '../../../schema/lock.js';
import { parseProject } from '../../../schema/project.js';
import { isLocalPath, preferredUrl } from '../../../vcs/url.js';
import { lockFileOf, machineOf, noPackages, writeLockFile } from '../../lock/index.js';
import { portableFolder, shareableUrl, type Group, type Ros } from './adopted.js';
import { adoptEnvironment } from './from-environment.js';
import { listsIn, readLists } from './listed-repositories.js';
import { projectText } from './project-text.js';
import { chooseRos } from './ros-choice.js';
import { adoptSources, type Clone } from './sources.js';

export interface InitRequest {
  dir: string;
  fromEnv?: string;
  rosDistro?: string;
  isolated?: boolean;
  os?: string;
  /** The base first. */
  targets?: readonly string[];
  /** The `.repos` and `.rosinstall` files to read, instead of those in the folder. */
  lists?: readonly string[];
  /** Whether clones that no list names get an entry too. */
  withUnlisted: boolean;
}

export interface Initialised {
  file: string;
  text: string;
  /** Null where no lock is written. */
  lockFile: string | null;
}

function refuseFolder(project: Project): void {
  const { dir, file } = project;
  if (lstat(file)) {
    throw new TueError('file', `${file} exists already`, {
      hint: "Edit that file, and run 'tue sync'.",
    });
  }
  const hint = 'Go to the folder of your repository or workspace, or make a new folder.';
  if (isOnOwnFolder(project)) {
    const message = `${dir} cannot be a project, since tue keeps its own files in its .tue`;
    throw new TueError('environment', message, { hint });
  }
  if (liesInEnvironment(dir)) {
    const message = `${dir} cannot be a project, since it belongs to an environment`;
    throw new TueError('environment', message, { hint });
  }
}

function typedTargets(location: string, { dir }: Project, { reporter }: Host): string {
  if (location === BUILT_IN) return location;
  checkTargetsLocation(location);
  if (!isLocalPath(location)) return shareableUrl(location, reporter);
  const folder = realPath(resolveUserPath(location));
  if (folder !== undefined && isDirectory(folder)) return portableFolder(folder, dir, reporter);
  throw new TueError('file', `there is no folder ${resolveUserPath(location)}`);
}

/** A folder `targets` with recipes becomes a layer over the built-in targets. */
function ownTargets({ dir }: Project): string[] {
  const folder = path.join(dir, 'targets');
  const hasRecipe = (name: string): boolean => isFile(path.join(folder, name, 'install.yaml'));
  return listDirectory(folder).some(hasRecipe) ? [BUILT_IN, './targets'] : [];
}

async function emptyLock(context: RunContext): Promise<Lock> {
  return {
    requested: [],
    dependencies: ['normal'],
    targets: { url: null, commit: null },
    layers: [],
    sources: {},
    platform: { ...(await machineOf(context)), rosDistro: null, rosVersion: null },
    packages: noPackages(),
    coverage: 'partial',
  };
}

/** With its commit in the lock, a clone stays where it is at the first sync. */
function holding(lock: Lock, clones: readonly Clone[], ros: Ros, places: Places): Lock {
  const held = clones.flatMap(({ dir, url, revision }) => {
    if (url === undefined || revision === undefined) return [];
    const standing = { url: preferredUrl(withoutSecrets(url), {}), commit: revision };
    return [[places.of(dir), standing] as const];
  });
  return {
    ...lock,
    sources: sortedRecord([...Object.entries(lock.sources), ...held]),
    platform: { ...lock.platform, rosDistro: ros.distro, rosVersion: ros.version },
  };
}

export async function planProject(
  request: InitRequest,
  context: RunContext,
): Promise<Planned<Initialised>> {
  const { host } = context;
  const { reporter } = host;
  const project = projectAt(request.dir);
  const { dir: projectDir, file, lockFile } = project;
  refuseFolder(project);
  const { rosDistro, isolated } = request;
  const contextFor = (os?: string): RunContext => (os ? newRunContext(reporter, os) : context);
  const typedOs = request.os ?? (isolated ? usualOsFor(rosDistro, context.os.codename) : undefined);
  if (typedOs !== undefined) checkRelease({ os: typedOs });
  if (rosDistro !== undefined) checkTypedDistro(rosDistro, reporter, typedOs);
  const source = request.fromEnv === undefined ? undefined : openEnvironment(request.fromEnv);
  const copied = source && (await adoptEnvironment(source, projectDir, reporter));

  // The `src` of a package has that package's code, so other repositories go elsewhere.
  const isPackage = isFile(path.join(projectDir, 'package.xml'));
  const workspace = isPackage ? 'deps' : '.';
  const folders = { projectDir, sourcesDir: path.join(projectDir, workspace, 'src') };
  const lists = request.lists?.map(absoluteLocation) ?? listsIn(projectDir);
  const listed = await readLists(lists, folders, host);
  const { withUnlisted } = request;
  const sources = await adoptSources(listed, { ...folders, withUnlisted }, host);
  const groups: Group[] = [
    { comment: `From the environment ${source?.name}`, items: copied?.lock.requested ?? [] },
    {
      comment: 'This package',
      items: isPackage ? [{ type: 'ros', source: { type: 'path', path: '.' } }] : [],
    },
    ...sources.groups,
  ];

  const packages = findPackages(isPackage ? projectDir : folders.sourcesDir);
  const { rosDistro: distro, rosVersion: version } = copied?.lock.platform ?? {};
  const ros: Ros = distro
    ? { distro, version: version ?? rosVersionOf(distro) }
    : chooseRos(request.rosDistro, { projectDir, packages }, contextFor(typedOs));
  const ownOs = isolated ? (request.os ?? usualOsFor(ros.distro, context.os.codename)) : undefined;
  const os = source ? systemOf(source)?.os : ownOs;
  const typed = request.targets?.map((location) => typedTargets(location, project, host));
  const text = projectText({
    rosDistro: ros.distro,
    rosVersion: ros.distro === ARCHIVE_DISTRO && ros.version === '1' ? '1' : undefined,
    os,
    targets: typed ?? copied?.targets ?? ownTargets(project),
    workspace: listed.length > 0 || isDirectory(folders.sourcesDir) ? workspace : undefined,
    groups,
  });
  // Throws rather than write a file that a sync would refuse.
  parseProject(text, file);

  // The settings of an active environment must not decide where the project has its clones.
  const places = new Places(project.environment, new Host(reporter, {}));
  const lock = holding(
    copied?.lock ?? (await emptyLock(contextFor(os))),
    sources.clones,
    ros,
    places,
  );
  const holdsAnything = copied !== undefined || sources.clones.length > 0;
  const hasLock = lstat(lockFile) !== undefined;
  if (hasLock) reporter.info(`${lockFile} stays as it is, and a sync follows it`);
  const writesLock = holdsAnything && !hasLock;
  const apply = (): void => {
    // First, so that no sync can find the project without the commits of its clones.
    if (writesLock) writeLockFile(lockFile, lockFileOf(lock));
    writeAtomically(file, text);
  };
  return { outcome: { file, text, lockFile: writesLock ? lockFile : null }, apply };
}
