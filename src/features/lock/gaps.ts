// What a lock cannot hold: work that exists only on this machine.
import path from 'node:path';
import type { Environment } from '../../environment/environment.js';
import { Places } from '../../environment/places.js';
import { isOnBuiltInTargets } from '../../environment/targets/catalogs.js';
import { layerAt } from '../../environment/targets/layers.js';
import { exists } from '../../host/files.js';
import type { Host } from '../../host/process.js';
import type { Lock } from '../../schema/lock.js';
import { isClone, readClone, REMOTE_TAGS } from '../../vcs/git/clone-state.js';
import { Git } from '../../vcs/git/git.js';
import { isMadeHere } from '../../vcs/git/provenance.js';
import { sourceAt } from '../../vcs/source-types.js';
import { shortVersion } from './differences.js';

/** A clone, or a submodule of a clone. */
interface LockedClone {
  place: string;
  dir: string;
  isSubmodule: boolean;
  /** Whether the lock holds the clone's submodules, which are then listed by themselves. */
  listsSubmodules: boolean;
}

/** Each locked clone and submodule that is here. */
function clonesOf(
  environment: Environment,
  { targets, layers, sources }: Lock,
  host: Host,
): LockedClone[] {
  const places = new Places(environment, host);
  const all = [
    [places.of(environment.targetsDir), targets] as const,
    ...layers.map((layer) => [places.of(layerAt(environment, layer.name).dir), layer] as const),
    ...Object.entries(sources),
  ];
  return all.flatMap(([place, { commit, submodules }]) => {
    const dir = places.at(place);
    if (commit === null || !exists(dir)) return [];
    const listsSubmodules = submodules !== undefined;
    const inner = Object.keys(submodules ?? {}).map((name) => {
      return {
        place: `${place}/${name}`,
        dir: path.join(dir, name),
        isSubmodule: true,
        listsSubmodules,
      };
    });
    const outer = { place, dir, isSubmodule: false, listsSubmodules };
    return [outer, ...inner.filter((submodule) => isClone(submodule.dir))];
  });
}

async function hasEdits(host: Host, { dir, listsSubmodules }: LockedClone): Promise<boolean> {
  const source = sourceAt(dir);
  if (source && source.type !== 'git') {
    return (await source.status(host, dir)).changes.some(({ code }) => code !== '?');
  }
  const flags = ['--porcelain', '--untracked-files=no'];
  if (listsSubmodules) flags.push('--ignore-submodules=all');
  return (await new Git(host, dir).text(['status', ...flags])) !== '';
}

/** The places of the clones and submodules with uncommitted changes. Where `lock` lists no submodules, a moved submodule is such a change. */
export async function editedClones(
  environment: Environment,
  current: Lock,
  lock: Lock,
  host: Host,
): Promise<string[]> {
  const locked = new Map(clonesOf(environment, lock, host).map((one) => [one.place, one]));
  const edited: string[] = [];
  for (const clone of clonesOf(environment, current, host)) {
    const asLocked = locked.get(clone.place) ?? clone;
    if (await hasEdits(host, asLocked)) edited.push(clone.place);
  }
  return edited;
}

/** git fetches a recorded commit by its id, so a submodule's commit may be served although no ref shows it. */
async function unpushedInSubmodule(host: Host, dir: string): Promise<string | undefined> {
  const clone = await readClone(new Git(host, dir));
  const isOwn = clone.head !== undefined && isMadeHere(clone, clone.head);
  return isOwn ? unpushedAt(host, dir) : undefined;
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
  // The folders that a project names as targets come with the project.
  const isProject = environment.projectDir !== undefined;
  if (current.targets.commit === null && !isProject && !isOnBuiltInTargets(environment)) {
    warn('the targets are in no git repository, so the lock cannot hold their version');
  }
  for (const { name, commit } of current.layers) {
    if (commit === null && !isProject) {
      warn(`the layer '${name}' is in no git repository, so the lock cannot hold its version`);
    }
  }
  for (const [place, { commit }] of Object.entries(current.sources)) {
    if (commit === null) warn(`${place} is missing, so the lock has no commit for it`);
  }
  for (const clone of clonesOf(environment, current, host)) {
    const { place, dir, isSubmodule } = clone;
    const unpushed = await (isSubmodule ? unpushedInSubmodule : unpushedAt)(host, dir);
    if (unpushed) {
      warn(
        `${place} is at ${shortVersion(unpushed)}, a commit that no remote has; push it before others sync`,
      );
    }
    if (await hasEdits(host, clone)) {
      warn(`${place} has uncommitted changes, which the lock does not hold`);
    }
  }
}
