// What a lock cannot hold: work that exists only on this machine.
import type { Environment } from '../../environment/environment.js';
import { Places } from '../../environment/places.js';
import { isOnBuiltInTargets } from '../../environment/targets/catalogs.js';
import { layerAt } from '../../environment/targets/layers.js';
import { exists } from '../../host/files.js';
import type { Host } from '../../host/process.js';
import type { Lock } from '../../schema/lock.js';
import { REMOTE_TAGS } from '../../vcs/git/clone-state.js';
import { Git } from '../../vcs/git/git.js';
import { sourceAt } from '../../vcs/source-types.js';
import { shortVersion } from './differences.js';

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
