import path from 'node:path';
import { TueError } from '../../base/error.js';
import { sortedRecord } from '../../base/text.js';
import type { Environment } from '../../environment/environment.js';
import { isOnBuiltInTargets } from '../../environment/targets/catalogs.js';
import { layerAt } from '../../environment/targets/layers.js';
import { Places } from '../../environment/places.js';
import { namesOf, takeSnapshot, withCleanPlaces } from '../../environment/records/snapshot.js';
import { readState } from '../../environment/records/state.js';
import { readStored, writeStored, type Format } from '../../environment/records/stored.js';
import { exists, readText } from '../../host/files.js';
import { resolveUserPath } from '../../host/paths.js';
import type { Host } from '../../host/process.js';
import { LOCKED_KINDS } from '../../installers/kinds.js';
import type { RunContext } from '../../installers/run-context.js';
import { allRequirements } from '../../run/record/recorded-requirements.js';
import { lock, LOCK_VERSION, type Lock } from '../../schema/snapshot.js';
import type { StoredRequirement } from '../../schema/state.js';
import { sourceAt, usable } from '../../vcs/source-types.js';
import { REMOTE_TAGS } from '../../vcs/git/clone-state.js';
import { Git } from '../../vcs/git/git.js';
import { shortVersion } from './differences.js';

const FORMAT: Format<Lock> = {
  what: 'the lock',
  version: LOCK_VERSION,
  schema: lock,
  hint: "'tue-get lock' writes a new one.",
};

export function lockPath({ dir }: Environment, given?: string): string {
  return given === undefined ? path.join(dir, 'tue.lock') : resolveUserPath(given);
}

export function readLock(file: string): Lock {
  const found = readStored(file, FORMAT);
  if (found) return withCleanPlaces(found);
  throw new TueError('file', `there is no lock ${file}`, { hint: "'tue-get lock' writes one." });
}

export function writeLock(file: string, content: Lock): void {
  const text = readText(file);
  if (text?.trim() && !text.includes('"requested"')) {
    throw new TueError('file', `${file} exists and is not a lock`, {
      hint: 'Choose another file.',
    });
  }
  writeStored(file, content);
}

/** A lock's `packages` with nothing in it. */
export function noPackages(): Lock['packages'] {
  return Object.fromEntries(LOCKED_KINDS.map(({ lock: { key } }) => [key, {}]));
}

async function installedPackages(
  requirements: readonly StoredRequirement[],
  context: RunContext,
): Promise<Lock['packages']> {
  const packages = noPackages();
  for (const kind of LOCKED_KINDS) {
    const { key, inventory } = kind.lock;
    const names = namesOf(requirements, kind.name);
    if (names.length === 0) continue;
    packages[key] = sortedRecord(await inventory.versions(names, context, true));
  }
  return packages;
}

/**
 * The environment as it is now. A lock has no timestamp, so an unchanged environment gives the same file.
 * A lock does hold paths of this machine: for local git targets, local sources and local files of ROS data.
 */
export async function lockOf(environment: Environment, context: RunContext): Promise<Lock> {
  const { host } = context;
  const state = readState(environment);
  const requirements = await allRequirements(environment, host.reporter, state);
  for (const source of namesOf(requirements, 'checkout').flatMap((dir) => sourceAt(dir) ?? [])) {
    if (source.type !== 'git') usable(source, host);
  }
  const { requested, dependencies, targets, layers, rosData, fromSource, sources } =
    await takeSnapshot(environment, state, requirements, host);
  return {
    version: LOCK_VERSION,
    platform: {
      os: context.os.codename,
      architecture: await context.apt.architecture(),
      rosDistro: host.variables.TUE_ENV_ROS_DISTRO || null,
      rosVersion: host.variables.TUE_ENV_ROS_VERSION || null,
    },
    ...{ requested, dependencies, targets, layers, rosData, fromSource, sources },
    packages: await installedPackages(requirements, context),
  };
}

/** Each locked clone that is here, by its place. */
export function clonesOf(
  environment: Environment,
  { targets, layers, sources }: Lock,
  host: Host,
): [place: string, dir: string][] {
  const places = new Places(environment, host);
  const all = [
    [places.of(environment.targetsDir), targets] as const,
    ...layers.map((layer) => [places.of(layerAt(environment, layer.name).dir), layer] as const),
    ...Object.entries(sources),
  ];
  return all.flatMap(([place, { commit }]): [string, string][] => {
    const dir = places.at(place);
    return commit !== null && exists(dir) ? [[place, dir]] : [];
  });
}

export async function hasEdits(host: Host, dir: string): Promise<boolean> {
  const source = sourceAt(dir);
  if (source && source.type !== 'git') {
    return (await source.status(host, dir)).changes.some(({ code }) => code !== '?');
  }
  return (await new Git(host, dir).text(['status', '--porcelain', '--untracked-files=no'])) !== '';
}

/** The current commit, where no remote has it. */
async function unpushedAt(host: Host, dir: string): Promise<string | undefined> {
  const source = sourceAt(dir);
  if (source && source.type !== 'git') {
    const { ahead, revision } = await source.status(host, dir);
    return ahead ? revision : undefined;
  }
  const git = new Git(host, dir);
  const unpushed = await git.text([
    'rev-list',
    '-1',
    'HEAD',
    '--not',
    '--remotes',
    `--glob=${REMOTE_TAGS}*`,
  ]);
  // A new clone has the remote's tags only under their own names.
  const isFresh =
    unpushed &&
    !(await git.text(['reflog', '--all', '--grep-reflog=^commit', '-1'])) &&
    (await git.text(['tag', '--contains', 'HEAD']));
  return unpushed && !isFresh ? unpushed : undefined;
}

/** What another machine could not get from this lock. */
export async function warnOfGaps(
  environment: Environment,
  current: Lock,
  host: Host,
): Promise<void> {
  const warn = (message: string): void => host.reporter.warn(message);
  if (current.targets.commit === null && !isOnBuiltInTargets(environment)) {
    warn('the targets are in no git repository, so the lock cannot hold their version');
  }
  for (const { name, commit } of current.layers) {
    if (commit === null) {
      warn(`the layer '${name}' is in no git repository, so the lock cannot hold its version`);
    }
  }
  for (const [place, { commit }] of Object.entries(current.sources)) {
    if (commit === null) warn(`${place} is missing, so the lock has no commit for it`);
  }
  for (const [place, dir] of clonesOf(environment, current, host)) {
    const unpushed = await unpushedAt(host, dir);
    if (unpushed) {
      warn(
        `${place} is at ${shortVersion(unpushed)}, a commit that no remote has; push it before others sync`,
      );
    }
    if (await hasEdits(host, dir)) {
      warn(`${place} has uncommitted changes, which the lock does not hold`);
    }
  }
}
