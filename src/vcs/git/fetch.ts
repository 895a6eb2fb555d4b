import path from 'node:path';
import { TueError } from '../../base/error.js';
import { exists } from '../../host/files.js';
import { lastWords, type Outcome, type RunOptions } from '../../host/process.js';
import { isOnlyInRoot } from '../../host/root/place.js';
import { overNetwork } from '../shared/transport.js';
import { carriedRepository } from './carried.js';
import {
  ORIGIN,
  originUrl,
  readClone,
  REMOTE_HEAD,
  REMOTE_TAGS,
  type CloneState,
} from './clone-state.js';
import { FETCH, type Git } from './git.js';
import { isCurrent, type Listing } from './listing.js';
import { noteFetch } from './provenance.js';
import { refsFromFiles } from './refs.js';
import { ALL_BRANCHES, isNarrow, narrowRefspecs } from './refspecs.js';
import { isCommitId } from './versions.js';

/** What a fetch brings besides the branches that the clone fetches anyway. */
export interface FetchScope {
  withTags: boolean;
  /** For a clone that fetches only some branches. */
  branches: readonly string[];
}

const SHARE_HINT =
  'An isolated environment has its own /opt, /srv and /var. To share a folder of the machine: tue-env config set TUE_ENV_SHARE FOLDER';

/** Whether git has looked for a repository in a folder that only the machine has. */
function isUnshared({ stderr }: Outcome): boolean {
  const [, folder] = /'(\/.*)' does not (appear to be a git repository|exist)/.exec(stderr) ?? [];
  return folder !== undefined && isOnlyInRoot(folder);
}

/** Throws `cannot WHAT` if a command that talked to a remote has failed. */
export function checkContact(outcome: Outcome, what: string): void {
  if (outcome.status === 0) return;
  throw new TueError('network', `cannot ${what}`, {
    output: lastWords(outcome),
    hint: isUnshared(outcome)
      ? SHARE_HINT
      : 'Check the URL, the network and your access to the repository.',
  });
}

/** Runs a git command that talks to a URL. */
export function contact(
  git: Git,
  url: string,
  args: readonly string[],
  access: RunOptions,
): Promise<Outcome> {
  return overNetwork(git.host, url, access, (options) => git.attempt(args, options));
}

function ownRefspecs({ withTags }: FetchScope): string[] {
  // HEAD is a pattern here, because the plain name fails for a remote that has no HEAD.
  const head = `+HEAD*:${REMOTE_HEAD}*`;
  return withTags ? [head, `+refs/tags/*:${REMOTE_TAGS}*`] : [head];
}

/** Whether a listing of the clone's `origin` shows that `fetchOrigin` would change nothing. */
export function needsNoFetch(
  git: Git,
  state: CloneState,
  scope: FetchScope,
  listing: Listing,
): Promise<boolean> {
  const branches = isNarrow(state) ? narrowRefspecs(state, scope.branches) : [];
  return isCurrent(git, state, listing, [...branches, ...ownRefspecs(scope)]);
}

function fetchArguments(state: CloneState, url: string, scope: FetchScope): string[] {
  const fetch = [...FETCH, '--prune', '--'];
  const extras = ownRefspecs(scope);
  if (originUrl(state) !== url) return [...fetch, url, ALL_BRANCHES, ...extras];
  if (isNarrow(state)) {
    return [...fetch, 'origin', ...narrowRefspecs(state, scope.branches), ...extras];
  }
  // Refspecs in settings add to the clone's own. As arguments they would replace them.
  const settings = extras.flatMap((refspec) => ['-c', `remote.origin.fetch=${refspec}`]);
  return [...settings, ...fetch, 'origin'];
}

/** Fetches into `origin/`, from a URL that the clone need not know yet. */
export async function fetchOrigin(
  git: Git,
  state: CloneState,
  url: string,
  scope: FetchScope,
  access: RunOptions,
): Promise<void> {
  const outcome = await contact(git, url, fetchArguments(state, url, scope), access);
  checkContact(outcome, `fetch ${url}`);
}

/**
 * Fetches from the repository of a pack. A pack has only some branches, and may be older than the
 * clone, so no branch of `origin` is pruned or rewound.
 */
export async function fetchCarried(
  git: Git,
  { refs }: CloneState,
  url: string,
  repository: string,
): Promise<void> {
  const refspecs = [`+refs/tags/*:${REMOTE_TAGS}*`];
  for (const [name, commit] of refsFromFiles(repository)) {
    if (!name.startsWith('refs/heads/')) continue;
    const own = name.replace('refs/heads/', ORIGIN);
    const isKnown = refs.has(own) && (await git.isAncestor(commit, own));
    if (!isKnown) refspecs.push(`+${name}:${own}`);
  }
  const outcome = await contact(git, url, [...FETCH, '--no-prune', '--', url, ...refspecs], {});
  checkContact(outcome, `fetch ${url} from the pack`);
}

/** Call this just after a fetch. The remote is asked again only if the fetch leaves a doubt. */
export async function defaultBranchOf(
  git: Git,
  state: CloneState,
  url: string,
  access: RunOptions,
): Promise<string | undefined> {
  const { refs, defaultBranch } = state;
  const remoteHead = refs.get(REMOTE_HEAD);
  if (remoteHead === undefined) return defaultBranch;
  const candidates = [...refs]
    .filter(([ref, id]) => id === remoteHead && ref.startsWith(ORIGIN))
    .map(([ref]) => ref.slice(ORIGIN.length));
  if (candidates.includes(defaultBranch ?? '')) return defaultBranch;
  if (candidates.length === 1 && !isNarrow(state)) return candidates[0];
  const { stdout } = await contact(git, url, ['ls-remote', '--symref', '--', url, 'HEAD'], access);
  return /^ref: refs\/heads\/(\S+)\tHEAD$/m.exec(stdout)?.[1] ?? defaultBranch;
}

export async function fetchRemote(
  git: Git,
  remote: string,
  access: RunOptions = {},
): Promise<void> {
  const before = await readClone(git);
  const url = before.config.get(`remote.${remote}.url`) ?? remote;
  const carried = remote === 'origin' ? carriedRepository(git.host, url) : undefined;
  if (carried) await fetchCarried(git, before, url, carried);
  else {
    const outcome = await contact(git, url, [...FETCH, '--prune', '--', remote], access);
    checkContact(outcome, `fetch the remote '${remote}'`);
  }
  noteFetch(before, await readClone(git));
}

function isShallow(git: Git): boolean {
  return exists(path.join(git.gitDir ?? path.join(git.dir, '.git'), 'shallow'));
}

function isFullId(version: string): boolean {
  return version.length >= 40 && isCommitId(version);
}

/** Fetches the branches and the history that a narrow or shallow clone lacks. */
async function fetchAllHistory(git: Git, url: string, access: RunOptions): Promise<void> {
  const flags = isShallow(git) ? ['--unshallow'] : [];
  if (flags.length === 0 && !isNarrow(await readClone(git))) return;
  const outcome = await contact(git, url, [...FETCH, ...flags, '--', url, ALL_BRANCHES], access);
  if (outcome.stalled) checkContact(outcome, `fetch ${url}`);
}

/**
 * Looks for a commit that may well belong to another repository. A remote can be asked for a full
 * id, which spares those other repositories the fetch of their whole history.
 */
export async function fetchTriedCommit(
  git: Git,
  url: string,
  id: string,
  access: RunOptions,
): Promise<void> {
  if (isFullId(id)) {
    const outcome = await contact(git, url, [...FETCH, '--', url, id], access);
    if (outcome.stalled) checkContact(outcome, `fetch ${url}`);
    const refusesIds = outcome.stderr.includes('unadvertised object');
    if (outcome.status !== 0 && !refusesIds) return;
  }
  await fetchAllHistory(git, url, access);
}

/** Asks by name for a commit or a tag that no branch leads to. */
export async function fetchVersion(
  git: Git,
  url: string,
  version: string,
  access: RunOptions,
): Promise<void> {
  const canBeRef = !/[*\s^~]/.test(version);
  if (!canBeRef) return;
  // Only the whole history shows whether a branch leads to the commit.
  if (isCommitId(version)) await fetchAllHistory(git, url, access);
  const refspec = isFullId(version) ? version : `refs/tags/${version}:refs/tags/${version}`;
  const outcome = await contact(git, url, [...FETCH, '--', url, refspec], access);
  // Any failure but a stall means that the remote does not have the version.
  if (outcome.stalled) checkContact(outcome, `fetch ${url}`);
}
