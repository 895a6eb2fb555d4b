import path from 'node:path';
import semver from 'semver';
import { TueError } from '../base/error.js';
import { copy, exists, makeDirectory, remove, writeAtomically } from '../host/files.js';
import { lastWords, type Host, type RunOptions } from '../host/process.js';
import { HELD_FILE, REMOTE_TAGS, type CloneState } from './clone-state.js';
import { Git } from './git.js';
import { isCommitId } from './move.js';

const FETCH = ['-c', 'gc.auto=0', '-c', 'maintenance.auto=false', 'fetch', '--quiet', '--no-recurse-submodules'];

async function contact(git: Git, args: readonly string[], what: string, options: RunOptions): Promise<void> {
  const outcome = await git.attempt(args, options);
  if (outcome.status === 0) return;
  throw new TueError('network', `cannot ${what}`, {
    output: lastWords(outcome),
    hint: 'Check the URL, the network and your access to the repository.',
  });
}

export async function canCloneSparsely(host: Host): Promise<boolean> {
  const version = semver.coerce((await host.run(['git', '--version'])).stdout);
  return version !== null && semver.gte(version, '2.26.0');
}

export async function clone(host: Host, url: string, dir: string, sparse: boolean, options: RunOptions): Promise<void> {
  remove(dir);
  makeDirectory(path.dirname(dir));
  const flags = ['--quiet', '--origin', 'origin', ...(sparse ? ['--filter=blob:none', '--sparse'] : [])];
  await contact(new Git(host, path.dirname(dir)), ['clone', ...flags, '--', url, dir], `clone ${url}`, options);
  if (sparse) await new Git(host, dir).run(['sparse-checkout', 'init', '--cone']);
}

/** Fetches into `origin/`, from a URL that the clone need not know yet. */
export async function fetchOrigin(
  git: Git,
  state: CloneState,
  url: string,
  withTags: boolean,
  options: RunOptions,
): Promise<void> {
  const tags = withTags ? [`+refs/tags/*:${REMOTE_TAGS}*`] : [];
  const isKnown = state.config.get('remote.origin.url') === url;
  const settings = isKnown ? tags.flatMap((refspec) => ['-c', `remote.origin.fetch=${refspec}`]) : [];
  const from = isKnown ? ['origin'] : [url, '+refs/heads/*:refs/remotes/origin/*', ...tags];
  await contact(git, [...settings, ...FETCH, '--prune', '--', ...from], `fetch ${url}`, options);
}

export async function fetchRemote(git: Git, remote: string, options: RunOptions): Promise<void> {
  await contact(git, [...FETCH, '--prune', '--', remote], `fetch the remote '${remote}'`, options);
}

/** Asks by name for a commit or a tag that no branch leads to. */
export async function fetchVersion(git: Git, url: string, version: string, options: RunOptions): Promise<void> {
  if (/[*\s^~]/.test(version)) return;
  const name = version.length >= 40 && isCommitId(version) ? version : `refs/tags/${version}:refs/tags/${version}`;
  await git.attempt([...FETCH, '--', url, name], options);
}

/** A view of a clone that borrows its objects and its work tree, so that a fetch leaves the clone itself as it is. */
export async function shadowOf(git: Git, dir: string): Promise<Git> {
  const folders = await git.text(['rev-parse', '--git-common-dir', '--git-dir']);
  const [common = '', own = ''] = folders.split('\n').map((folder) => path.resolve(git.dir, folder));
  const names = [
    'HEAD',
    'config',
    'refs',
    'packed-refs',
    'reftable',
    'shallow',
    'index',
    'info',
    'config.worktree',
    HELD_FILE,
  ];
  const inProgress = ['rebase-merge', 'rebase-apply', 'MERGE_HEAD', 'CHERRY_PICK_HEAD', 'REVERT_HEAD', 'BISECT_LOG'];
  writeAtomically(path.join(dir, 'objects/info/alternates'), `${path.join(common, 'objects')}\n`);
  for (const name of [...names, ...inProgress]) {
    for (const from of new Set([common, own])) {
      if (exists(path.join(from, name))) copy(path.join(from, name), path.join(dir, name));
    }
  }
  return new Git(git.host, git.dir, dir);
}
