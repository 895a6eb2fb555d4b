import path from 'node:path';
import { TueError } from '../../base/error.js';
import { exists, makeDirectory, remove } from '../../host/files.js';
import { lastWords, type Host, type Outcome, type RunOptions } from '../../host/process.js';
import { readClone, REMOTE_HEAD, REMOTE_TAGS, type CloneState } from './clone-state.js';
import { FETCH, Git } from './git.js';
import { isCommitId } from './versions.js';
import { cachedRepository, FROM_DISK } from './object-cache.js';
import { noteFetch } from './provenance.js';
import { ALL_BRANCHES, isNarrow, narrowRefspecs } from './refspecs.js';
import { faultOf, offlineError, overNetwork } from '../shared/transport.js';

function check(outcome: Outcome, what: string): void {
  if (outcome.status === 0) return;
  throw new TueError('network', `cannot ${what}`, {
    output: lastWords(outcome),
    hint: 'Check the URL, the network and your access to the repository.',
  });
}

function contact(
  git: Git,
  url: string,
  args: readonly string[],
  options: RunOptions,
): Promise<Outcome> {
  return overNetwork(git.host, url, options, (all) => git.attempt(args, all));
}

export async function canCloneSparsely(host: Host): Promise<boolean> {
  const { default: semver } = await import('semver');
  const version = semver.coerce((await host.run(['git', '--version'])).stdout);
  return version !== null && semver.gte(version, '2.26.0');
}

function cloneInto(
  host: Host,
  dir: string,
  from: string,
  flags: string[],
  options: RunOptions,
): Promise<Outcome> {
  remove(dir);
  makeDirectory(path.dirname(dir));
  const args = ['clone', '--quiet', '--origin', 'origin', ...flags, '--', from, dir];
  return new Git(host, path.dirname(dir)).attempt(args, options);
}

async function cloneOffline(host: Host, url: string, dir: string, sparse: boolean): Promise<void> {
  const cached = await cachedRepository(host, url);
  if (!cached) throw offlineError(`${url} is neither cloned nor in the cache`);
  // --no-local makes git check each object instead of linking the files.
  const flags = ['--no-local', ...(sparse ? ['--sparse'] : [])];
  const outcome = await cloneInto(host, dir, cached, flags, { variables: FROM_DISK });
  if (outcome.status !== 0)
    throw offlineError(`the cache's copy of ${url} cannot be cloned`, lastWords(outcome));
  await new Git(host, dir).run(['remote', 'set-url', '--', 'origin', url]);
}

async function cloneOnline(
  host: Host,
  url: string,
  dir: string,
  sparse: boolean,
  options: RunOptions,
): Promise<void> {
  const attempt = (flags: string[]): Promise<Outcome> =>
    overNetwork(host, url, options, (all) => cloneInto(host, dir, url, flags, all));
  const cached = sparse ? undefined : await cachedRepository(host, url);
  const helped = cached
    ? await attempt(['--reference-if-able', cached, '--dissociate'])
    : undefined;
  // A failure that is not the remote's may be that of a damaged cache, or of one that was deleted meanwhile.
  const blamesCache = cached !== undefined && helped?.stderr.includes(cached) === true;
  const isSettled =
    helped && (helped.status === 0 || (!blamesCache && faultOf(helped) !== undefined));
  check(
    isSettled ? helped : await attempt(sparse ? ['--filter=blob:none', '--sparse'] : []),
    `clone ${url}`,
  );
}

async function cloneShallow(
  host: Host,
  url: string,
  dir: string,
  sparse: boolean,
  options: RunOptions,
): Promise<void> {
  const flags = [
    '--depth=1',
    '--no-single-branch',
    '--no-local',
    ...(sparse ? ['--filter=blob:none', '--sparse'] : []),
  ];
  check(
    await overNetwork(host, url, options, (all) => cloneInto(host, dir, url, flags, all)),
    `clone ${url}`,
  );
  // No branch leads to an older tag here, so its commit would pass for the user's own.
  const git = new Git(host, dir);
  const format = `--format=create ${REMOTE_TAGS}%(refname:lstrip=2) %(objectname)`;
  await git.run(['update-ref', '--stdin'], {
    input: (await git.run(['for-each-ref', format, 'refs/tags'])).bytes,
  });
}

/** The clone takes what it can from the cache, and does not depend on it afterwards. */
export async function clone(
  host: Host,
  url: string,
  dir: string,
  sparse: boolean,
  options: RunOptions,
  shallow = false,
): Promise<void> {
  if (host.offline) await cloneOffline(host, url, dir, sparse);
  else await (shallow ? cloneShallow : cloneOnline)(host, url, dir, sparse, options);
  if (sparse) await new Git(host, dir).run(['sparse-checkout', 'init', '--cone']);
}

/** What a fetch brings besides the branches that the clone fetches anyway. */
export interface FetchScope {
  withTags: boolean;
  /** For a clone that fetches only some branches. */
  branches: readonly string[];
}

/** Fetches into `origin/`, from a URL that the clone need not know yet. */
export async function fetchOrigin(
  git: Git,
  state: CloneState,
  url: string,
  scope: FetchScope,
  options: RunOptions,
): Promise<void> {
  // As a pattern, HEAD does not fail the fetch from a remote that has none.
  const more = [
    `+HEAD*:${REMOTE_HEAD}*`,
    ...(scope.withTags ? [`+refs/tags/*:${REMOTE_TAGS}*`] : []),
  ];
  const isKnown = state.config.get('remote.origin.url') === url;
  const isUsual = isKnown && !isNarrow(state);
  const settings = isUsual
    ? more.flatMap((refspec) => ['-c', `remote.origin.fetch=${refspec}`])
    : [];
  const branches = isKnown ? narrowRefspecs(state, scope.branches) : [ALL_BRANCHES];
  const from = isUsual ? ['origin'] : [isKnown ? 'origin' : url, ...branches, ...more];
  check(
    await contact(git, url, [...settings, ...FETCH, '--prune', '--', ...from], options),
    `fetch ${url}`,
  );
}

/** Just after a fetch. The remote is asked again only where the fetch leaves a doubt. */
export async function defaultBranchOf(
  git: Git,
  state: CloneState,
  url: string,
  options: RunOptions,
): Promise<string | undefined> {
  const commit = state.refs.get(REMOTE_HEAD);
  const prefix = 'refs/remotes/origin/';
  const candidates = [...state.refs]
    .filter(([ref, id]) => id === commit && ref.startsWith(prefix))
    .map(([ref]) => ref.slice(prefix.length));
  if (commit === undefined || candidates.includes(state.defaultBranch ?? ''))
    return state.defaultBranch;
  if (candidates.length === 1 && !isNarrow(state)) return candidates[0];
  const { stdout } = await contact(git, url, ['ls-remote', '--symref', '--', url, 'HEAD'], options);
  return /^ref: refs\/heads\/(\S+)\tHEAD$/m.exec(stdout)?.[1] ?? state.defaultBranch;
}

export async function fetchRemote(git: Git, remote: string, options: RunOptions): Promise<void> {
  const before = await readClone(git);
  const url = before.config.get(`remote.${remote}.url`) ?? remote;
  check(
    await contact(git, url, [...FETCH, '--prune', '--', remote], options),
    `fetch the remote '${remote}'`,
  );
  noteFetch(before, await readClone(git));
}

/** Asks by name for a commit or a tag that no branch leads to. */
export async function fetchVersion(
  git: Git,
  url: string,
  version: string,
  options: RunOptions,
): Promise<void> {
  if (/[*\s^~]/.test(version)) return;
  // Only with the history between them is it known that a branch leads to the commit.
  if (isCommitId(version) && exists(path.join(git.gitDir ?? path.join(git.dir, '.git'), 'shallow')))
    await contact(git, url, [...FETCH, '--unshallow', '--', url, ALL_BRANCHES], options);
  const name =
    version.length >= 40 && isCommitId(version)
      ? version
      : `refs/tags/${version}:refs/tags/${version}`;
  const outcome = await contact(git, url, [...FETCH, '--', url, name], options);
  // Any other failure means that the remote does not have it.
  if (outcome.stalled) check(outcome, `fetch ${url}`);
}
