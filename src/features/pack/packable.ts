// Reads the locks of `tue-get pack`, and refuses what would give an incomplete pack.
import path from 'node:path';
import { TueError } from '../../base/error.js';
import { someOf } from '../../base/text.js';
import type { Environment } from '../../environment/environment.js';
import { readProject } from '../../environment/project-file.js';
import { projectOf } from '../../environment/project.js';
import { isDirectory, lstat, stat } from '../../host/files.js';
import type { RunContext } from '../../installers/run-context.js';
import type { Lock, LockFile } from '../../schema/lock.js';
import {
  describeDifference,
  editedClones,
  lockDifferences,
  lockFor,
  lockOf,
  machineOf,
  platformName,
  withSpares,
  type Difference,
} from '../lock/index.js';
import { changeSince } from '../project/index.js';
import { startsAsPack } from './is-pack.js';

export function refuseOtherOutput(file: string): void {
  const hint = 'Choose another file.';
  if (!isDirectory(path.dirname(file))) {
    throw new TueError('file', `there is no folder ${path.dirname(file)}`, { hint });
  }
  const stats = stat(file);
  const isEmptyFile = stats?.isFile() && stats.size === 0;
  if (!lstat(file) || isEmptyFile || startsAsPack(file)) return;
  throw new TueError('file', `${file} exists and is not a pack`, { hint });
}

/** The section of this machine's platform. */
export async function ownSection(
  stored: LockFile,
  file: string,
  context: RunContext,
): Promise<Lock> {
  const machine = await machineOf(context);
  const name = platformName(machine);
  if (Object.hasOwn(stored.platforms, name)) return lockFor(stored, machine);
  const others = Object.keys(stored.platforms).join(', ');
  throw new TueError('environment', `${file} is for ${others}, and this machine is ${name}`, {
    hint: 'Lock and pack on a machine with the OS release and the architecture of the robot.',
  });
}

export function refusePartialLock({ coverage }: Lock, file: string): void {
  if (coverage === 'whole') return;
  throw new TueError('environment', `${file} does not have every package that the targets need`, {
    hint: "Run 'tue-get sync' and 'tue-get lock' on this machine first.",
  });
}

/** The other machine's copy of the project would not fit the pack. */
export function refuseChangedProject(
  environment: Environment,
  stored: LockFile,
  file: string,
): void {
  const project = projectOf(environment);
  const change = project && changeSince(stored, readProject(project));
  if (change === undefined) return;
  throw new TueError('file', `${file} is out of date: ${change}`, {
    hint: "Run 'tue sync' first.",
  });
}

/** A pack takes its recipes from the environment. A package or a source's commit comes from elsewhere. */
function changesRecipes({ kind, name, found, wanted }: Difference, lock: Lock): boolean {
  if (Object.hasOwn(lock.packages, kind) || kind === 'submodule') return false;
  const isSource = kind === 'repository' && Object.hasOwn(lock.sources, name);
  return !isSource || found === undefined || wanted === undefined;
}

/** Refuses an environment with other recipes than the lock, and warns of any other difference. */
export async function compareWithLock(
  environment: Environment,
  lock: Lock,
  context: RunContext,
): Promise<void> {
  const current = await lockOf(environment, context, lock);
  const differences = lockDifferences(lock, await withSpares(current, lock, context));
  const described = (some: Difference[]): string => someOf(some.map(describeDifference), 4);
  const serious = differences.filter((difference) => changesRecipes(difference, lock));
  if (serious.length > 0) {
    throw new TueError('environment', `the environment is not at the lock: ${described(serious)}`, {
      hint: "'tue-get sync' goes to the lock, and 'tue-get lock' locks what is here.",
    });
  }
  if (differences.length > 0) {
    const message = `the pack follows the lock, but the environment differs: ${described(differences)}`;
    context.host.reporter.warn(message);
  }
  for (const place of await editedClones(environment, current, lock, context.host)) {
    context.host.reporter.warn(`${place} has uncommitted changes, which the pack does not hold`);
  }
}
