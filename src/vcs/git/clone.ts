import path from 'node:path';
import { exists, makeDirectory, remove, writeAtomically } from '../../host/files.js';
import { lastWords, type Host, type Outcome, type RunOptions } from '../../host/process.js';
import { faultOf, offlineError, overNetwork } from '../shared/transport.js';
import { carriedRepository } from './carried.js';
import { readClone, REMOTE_HEAD, REMOTE_TAGS, type CloneState } from './clone-state.js';
import { checkContact, contact } from './fetch.js';
import { Git } from './git.js';
import { cachedLargeFiles, takeLargeFiles } from './lfs-cache.js';
import { cachedRepository, FROM_DISK } from './object-cache.js';

export interface CloneOptions {
  url: string;
  /** A private folder. Whatever it holds is deleted. */
  dir: string;
  sparse: boolean;
  shallow?: boolean;
  access: RunOptions;
  /** Whether a clone over the network leaves its work tree empty. */
  noCheckout?: boolean;
}

const SPARSE_FLAGS = ['--filter=blob:none', '--sparse'];

function attemptClone(
  host: Host,
  { url, dir }: Pick<CloneOptions, 'url' | 'dir'>,
  flags: readonly string[],
  runOptions: RunOptions,
): Promise<Outcome> {
  remove(dir);
  makeDirectory(path.dirname(dir));
  const args = ['clone', '--quiet', '--origin', 'origin', ...flags, '--', url, dir];
  return new Git(host, path.dirname(dir)).attempt(args, runOptions);
}

function attemptOverNetwork(
  host: Host,
  options: CloneOptions,
  flags: readonly string[],
): Promise<Outcome> {
  const allFlags = options.noCheckout ? [...flags, '--no-checkout'] : flags;
  return overNetwork(host, options.url, options.access, (runOptions) =>
    attemptClone(host, options, allFlags, runOptions),
  );
}

/** Clones the copy of the remote that a pack or the cache has. */
async function cloneFromDisk(host: Host, { url, dir, sparse }: CloneOptions): Promise<void> {
  const cached = carriedRepository(host, url) ?? (await cachedRepository(host, url));
  if (!cached) throw offlineError(`${url} is neither cloned nor in the cache`);
  // --no-local makes git check each object instead of linking the files.
  const flags = sparse ? ['--no-local', '--sparse'] : ['--no-local'];
  const outcome = await attemptClone(host, { url: cached, dir }, flags, { variables: FROM_DISK });
  if (outcome.status !== 0) {
    throw offlineError(`the local copy of ${url} cannot be cloned`, lastWords(outcome));
  }
  await new Git(host, dir).run(['remote', 'set-url', '--', 'origin', url]);
}

/** The cache may be damaged, so a clone that fails with the cache is tried again without. */
async function attemptWithHistory(host: Host, options: CloneOptions): Promise<Outcome> {
  if (options.sparse) return attemptOverNetwork(host, options, SPARSE_FLAGS);
  const cached = await cachedRepository(host, options.url);
  if (cached) {
    const flags = ['--reference-if-able', cached, '--dissociate'];
    const outcome = await attemptOverNetwork(host, options, flags);
    const isRemoteFault = !outcome.stderr.includes(cached) && faultOf(outcome) !== undefined;
    if (outcome.status === 0 || isRemoteFault) return outcome;
  }
  return attemptOverNetwork(host, options, []);
}

async function cloneShallow(host: Host, options: CloneOptions): Promise<void> {
  const flags = ['--depth=1', '--no-single-branch', '--no-local'];
  if (options.sparse) flags.push(...SPARSE_FLAGS);
  checkContact(await attemptOverNetwork(host, options, flags), `clone ${options.url}`);
  // Mark the tags as the remote's. No branch leads to an older tag, so it looks like local work.
  const git = new Git(host, options.dir);
  const format = `--format=create ${REMOTE_TAGS}%(refname:lstrip=2) %(objectname)`;
  const { bytes } = await git.run(['for-each-ref', format, 'refs/tags']);
  await git.run(['update-ref', '--stdin'], { input: bytes });
}

/** A checkout downloads the LFS files that the clone lacks, so the cached ones go in first. */
async function cloneOverNetwork(host: Host, given: CloneOptions): Promise<void> {
  const { url, dir, sparse, access } = given;
  const noCheckout = !sparse && (await cachedLargeFiles(host, url)) !== undefined;
  const options = { ...given, noCheckout };
  if (options.shallow) await cloneShallow(host, options);
  else checkContact(await attemptWithHistory(host, options), `clone ${url}`);
  const git = new Git(host, dir);
  if (!noCheckout || (await readClone(git)).head === undefined) return;
  await takeLargeFiles(git, 'HEAD');
  checkContact(await contact(git, url, ['checkout', '--quiet', '--force'], access), `clone ${url}`);
}

/** A new clone is at the remote's `HEAD`. Without this ref, its first update would have to fetch. */
export function noteRemoteHead({ gitDir, head }: CloneState): void {
  if (head === undefined || exists(path.join(gitDir, 'reftable'))) return;
  writeAtomically(path.join(gitDir, REMOTE_HEAD), `${head}\n`);
}

/** The clone takes what it can from the cache, and does not depend on the cache afterwards. */
export async function clone(host: Host, options: CloneOptions): Promise<void> {
  if (host.offline || carriedRepository(host, options.url)) await cloneFromDisk(host, options);
  else await cloneOverNetwork(host, options);
  if (options.sparse) await new Git(host, options.dir).run(['sparse-checkout', 'init', '--cone']);
}
