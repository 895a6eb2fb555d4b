// Compares a project's files with its lock, and says what of the lock still holds.
import { failureOrRethrow, TueError } from '../../base/error.js';
import { filterRecord, mapValues } from '../../base/records.js';
import { distroFor } from '../../environment/create.js';
import type { Project } from '../../environment/project.js';
import { exists } from '../../host/files.js';
import { KINDS } from '../../installers/kinds.js';
import type { RunContext } from '../../installers/run-context.js';
import { judgeDistro } from '../../ros/distro-choice.js';
import { ARCHIVE_DISTRO, checkDistroName, defaultDistro, rosVersionOf } from '../../ros/distros.js';
import type { Lock, LockFile } from '../../schema/lock.js';
import { entriesIn, type ProjectFile } from '../../schema/project.js';
import type { Platform } from '../../schema/recipe.js';
import type { Snapshot } from '../../schema/snapshot.js';
import { lockFor, machineOf, noPackages, readLockFile } from '../lock/index.js';
import { ANY_VERSION, digestsOf, packageKey, sourceKey } from './digests.js';
import type { Digests } from './digests.js';
import { changeSince } from './staleness.js';
import { isCloneOf, wantedLayers, type WantedLayer } from './layers.js';

export interface Goal {
  file: ProjectFile;
  platform: Required<Platform>;
  layers: WantedLayer[];
  stored?: LockFile;
  /** The lock, without what the project's files now ask otherwise. Absent if nothing of it holds. */
  lock?: Lock;
  /** Why the lock has to be written anew. Absent if the lock is up to date. */
  staleness?: string;
}

export const NOT_HELD = { url: null, commit: null };

export function storedLock({ lockFile }: Project): LockFile | undefined {
  const hint =
    "Take the file from a commit, as with 'git checkout HEAD tue.lock', or delete it. Then run 'tue sync'.";
  return exists(lockFile) ? readLockFile(lockFile, hint) : undefined;
}

function refuseOtherVersion({ rosVersion, yaml }: ProjectFile, distro: string): void {
  const own = rosVersionOf(distro);
  if (rosVersion === undefined || rosVersion === own || distro === ARCHIVE_DISTRO) return;
  throw new TueError('recipe', `${distro} is a distro of ROS ${own}, not of ROS ${rosVersion}`, {
    origin: yaml.locate(['ros-version']),
    hint: "Take this line out, or name another 'ros-distro'.",
  });
}

/** A project that names no distro keeps the distro of its lock. */
function platformOf(
  file: ProjectFile,
  stored: LockFile | undefined,
  { os, host }: RunContext,
): Required<Platform> {
  const usual = (): string => defaultDistro(os.codename, file.rosVersion) ?? distroFor(os.codename);
  const rosDistro = checkDistroName(file.rosDistro ?? stored?.ros.distro ?? usual());
  const isLocked = rosDistro === stored?.ros.distro;
  try {
    const warning = isLocked ? undefined : judgeDistro(rosDistro, os.codename);
    if (warning !== undefined) host.reporter.warn(warning);
  } catch (error) {
    const { message, context } = failureOrRethrow(error);
    throw new TueError('recipe', message, { ...context, origin: file.yaml.locate(['ros-distro']) });
  }
  refuseOtherVersion(file, rosDistro);
  const lockedVersion = isLocked ? stored.ros.version : null;
  const rosVersion = file.rosVersion ?? lockedVersion ?? rosVersionOf(rosDistro);
  return { os: os.codename, rosDistro, rosVersion };
}

/** Each wanted layer, at the lock's commit of the same repository. */
export function heldLayers(
  wanted: readonly WantedLayer[],
  held?: Snapshot,
): Pick<Snapshot, 'targets' | 'layers'> {
  const locked = held ? [held.targets, ...held.layers] : [];
  const standingOf = (layer?: WantedLayer): Snapshot['targets'] =>
    locked.find(({ url }) => layer && isCloneOf(layer, url)) ?? NOT_HELD;
  return {
    targets: standingOf(wanted[0]),
    layers: wanted.slice(1).map((layer) => ({ ...standingOf(layer), name: layer.name })),
  };
}

/** Without the sources and packages whose entry asks for another version than it did. */
function withoutChangedVersions(lock: Lock, now: Digests): Lock {
  const before = lock.project;
  if (!before) return lock;
  const isAskedAnew = (key: string, usual?: string): boolean =>
    now[key] !== undefined && now[key] !== (before[key] ?? usual);
  const stays = ({ url }: Snapshot['targets'], place: string): boolean => {
    const key = sourceKey(url ?? '');
    // A clone with a `path` keeps its place when its entry gets another URL.
    const hasOwnPath = /^(PROJECT|ENV|~|)\//.test(place);
    const hasLostEntry = hasOwnPath && before[key] !== undefined && now[key] === undefined;
    return !isAskedAnew(key, ANY_VERSION) && !hasLostEntry;
  };
  return {
    ...lock,
    sources: filterRecord(lock.sources, stays),
    packages: mapValues(lock.packages, (ofKind, kind) =>
      filterRecord(ofKind, (_, identity) => !isAskedAnew(packageKey(kind, identity))),
    ),
  };
}

/** Changes nothing. */
export async function goalOf(
  project: Project,
  file: ProjectFile,
  context: RunContext,
): Promise<Goal> {
  const stored = storedLock(project);
  const platform = platformOf(file, stored, context);
  // Throws for a faulty entry.
  entriesIn(file, { platform, kinds: KINDS });
  const goal = { file, platform, layers: wantedLayers(file), stored };
  if (!stored) return { ...goal, staleness: 'there is none' };
  if (stored.ros.distro !== platform.rosDistro) {
    return { ...goal, staleness: `it is not for ROS ${platform.rosDistro}` };
  }
  const machine = await machineOf(context);
  const name = `${machine.os}/${machine.architecture}`;
  const lock = lockFor(stored, machine);
  const lack = Object.hasOwn(stored.platforms, name)
    ? `its packages for ${name} are out of date`
    : `it has no packages for ${name}`;
  const staleness = changeSince(stored, file) ?? (lock.coverage === 'whole' ? undefined : lack);
  if (staleness === undefined) return { ...goal, lock };
  const partial: Lock = {
    ...lock,
    ...heldLayers(goal.layers, lock),
    sources: stored.sources,
    // Another release of the OS has other versions of nearly every system package.
    packages:
      lock.platform.os === machine.os
        ? lock.packages
        : { ...noPackages(), pip: lock.packages.pip ?? {} },
    coverage: 'partial',
  };
  return { ...goal, staleness, lock: withoutChangedVersions(partial, digestsOf(file, platform)) };
}
