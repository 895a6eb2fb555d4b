// Brings one submodule to the commit that the outer repository records, or that a lock holds.
import path from 'node:path';
import { failureOrRethrow } from '../../base/error.js';
import { lines, someOf } from '../../base/text.js';
import { isFile, listDirectory, remove } from '../../host/files.js';
import { lastWords, type Outcome, type RunOptions } from '../../host/process.js';
import { carriedRepository, standInUrl } from './carried.js';
import { isClone, originUrl, readClone, type CloneState } from './clone-state.js';
import { compare, makeRoom } from './difference.js';
import type { FetchStore } from './fetch-store.js';
import { contact, fetchRemote, fetchVersion } from './fetch.js';
import { Git } from './git.js';
import type { Declaration, Submodule } from './gitmodules.js';
import { takeLargeFiles } from './lfs-cache.js';
import { extraCommits, FROM_REMOTES, keepCommit, unreferencedCommits } from './provenance.js';
import { moduleDirOf, prepareFromCache } from './submodule-cache.js';

export interface SubmoduleOptions {
  access?: RunOptions;
  /** Without a store, the cache is read but not filled. */
  store?: FetchStore;
  /** Whether the declared URLs may have changed. If not, a URL that the user has set stays. */
  hasNewUrls?: boolean;
  /** The commits that a lock has, by path from the outermost clone. */
  held?: Record<string, string>;
}

/** How one submodule has fared. */
export interface SubmoduleResult {
  /** Why the submodule stays where it is. */
  obstacle?: string;
  /** Why the submodule could not be cloned. */
  failure?: string;
  /** A commit that the submodule has left, and that upstream has withdrawn. */
  kept?: string;
  /** Whether the URLs of the submodule's own submodules may have changed. */
  hasNewUrls?: boolean;
}

/** A submodule as `.gitmodules` declares it, with the commit that the index records. */
type Recorded = Declaration & Submodule;

/** A relative URL starts from the URL of the outer repository. */
export function resolveSubmoduleUrl(outerUrl: string, url: string): string {
  const isRelative = /^\.\.?\//.test(url);
  if (!isRelative) return url;
  let result = outerUrl.replace(/\/+$/, '');
  for (const part of url.split('/')) {
    if (part === '..') result = result.replace(/\/[^/:]*$|(?<=:)[^/:]*$/, '');
    else if (part !== '.') result += result.endsWith(':') ? part : `/${part}`;
  }
  return result;
}

export async function submoduleUrl(outer: Git, { url }: Declaration): Promise<string> {
  return resolveSubmoduleUrl(originUrl(await readClone(outer)) ?? outer.dir, url);
}

async function attemptUpdate(
  outer: Git,
  submodule: Declaration,
  access: RunOptions,
  ...moreFlags: string[]
): Promise<Outcome> {
  const flags = ['--init', '--checkout', ...moreFlags];
  const url = await submoduleUrl(outer, submodule);
  const carried = carriedRepository(outer.host, url);
  if (outer.host.offline && !carried) flags.push('--no-fetch');
  const args = ['submodule', '--quiet', 'update', ...flags, '--', submodule.path];
  const inner = outer.inside(submodule.path);
  if (!carried || isClone(inner.dir)) return contact(outer, url, args, access);

  // git refuses to clone a path that does not exist, also where `insteadOf` would replace that path.
  await outer.run(['submodule', '--quiet', 'init', '--', submodule.path]);
  const key = `submodule.${submodule.name}.url`;
  const ownUrl = (await readClone(outer)).config.get(key) ?? url;
  const fromPack = ['-c', `${key}=${standInUrl(carried)}`, ...args];
  const outcome = await contact(outer, url, fromPack, access);
  if (isClone(inner.dir)) await inner.run(['config', '--', 'remote.origin.url', ownUrl]);
  return outcome;
}

async function syncUrl(outer: Git, submodule: Declaration): Promise<void> {
  await outer.run(['submodule', '--quiet', 'sync', '--', submodule.path]);
}

/** git tries twice, so each line of its complaint comes twice. */
function reasonIn({ stderr }: Outcome): string {
  const distinct = new Set(lines(stderr).map((line) => line.trim()));
  return [...distinct].filter(Boolean).slice(0, 3).join('\n');
}

/** The repository that git has kept of a submodule that was deinitialised. */
async function storedRepository(outer: Git, submodule: Declaration): Promise<Git | undefined> {
  const gitDir = await moduleDirOf(outer, submodule);
  return isFile(path.join(gitDir, 'HEAD')) ? new Git(outer.host, gitDir, gitDir) : undefined;
}

/** Gives the former detached head a ref, if no ref leads there any more. */
async function keepIfWithdrawn(inner: Git, before: CloneState): Promise<SubmoduleResult> {
  const { head, branch } = before;
  if (head === undefined || branch !== undefined) return {};
  const isReachable = (await inner.text(['rev-list', '-1', head, '--not', '--all'])) === '';
  if (isReachable) return {};
  await keepCommit(inner, head);
  return { kept: head };
}

/** Clones a submodule that has no repository yet. */
async function attemptClone(
  outer: Git,
  submodule: Recorded,
  { access = {}, store }: SubmoduleOptions,
): Promise<Outcome> {
  const url = await submoduleUrl(outer, submodule);
  const remoteFault = await prepareFromCache(outer, submodule, url, access);
  const outcome = remoteFault ?? (await attemptUpdate(outer, submodule, access));
  const inner = outer.inside(submodule.path);
  if (outcome.status !== 0 || !isClone(inner.dir)) return outcome;
  const state = await readClone(inner);
  await store?.afterClone(inner, state, originUrl(state) ?? url);
  await store?.afterCheckout(inner);
  return outcome;
}

/** Fills the empty folder of a submodule. After a failure the folder is empty again. */
async function fill(
  outer: Git,
  submodule: Recorded,
  options: SubmoduleOptions,
): Promise<SubmoduleResult> {
  const { access = {} } = options;
  const stored = await storedRepository(outer, submodule);
  const before = stored && (await readClone(stored));
  const leavesDetachedHead =
    before !== undefined && before.branch === undefined && before.head !== submodule.commit;
  if (stored && leavesDetachedHead && (await unreferencedCommits(stored, before)) === 'own') {
    return { obstacle: 'it is deinitialised, and has commits that are on no branch' };
  }
  const inner = outer.inside(submodule.path);
  const gitFile = path.join(inner.dir, '.git');
  let outcome = stored
    ? await attemptUpdate(outer, submodule, access)
    : await attemptClone(outer, submodule, options);
  if (outcome.status !== 0 && stored && isFile(gitFile)) {
    // The stored repository may have a former URL.
    await syncUrl(outer, submodule);
    outcome = await attemptUpdate(outer, submodule, access, '--force');
  }
  if (outcome.status === 0) return before ? keepIfWithdrawn(inner, before) : {};
  if (isFile(gitFile)) remove(gitFile);
  return { failure: outer.host.offline ? 'this run is offline' : reasonIn(outcome) };
}

async function obstacleInHistory(
  inner: Git,
  clone: CloneState,
  commit: string,
): Promise<string | undefined> {
  const { operation, branch } = clone;
  if (operation) return `a ${operation} is in progress`;
  if (branch === undefined) {
    const unreferenced = await unreferencedCommits(inner, clone);
    return unreferenced === 'own' ? 'it has commits that are on no branch' : undefined;
  }
  const extra = await extraCommits(inner, clone, branch, [...FROM_REMOTES, commit]);
  return extra === 'own' ? `its branch ${branch} has unpushed commits` : undefined;
}

/** Checks and clears the way as for any move. git would leave nested submodules behind. */
async function clearWay(
  inner: Git,
  head: string | undefined,
  commit: string,
  access: RunOptions,
): Promise<SubmoduleResult> {
  if (head === undefined) return {};
  if (!(await inner.commitOf(commit))) {
    await fetchRemote(inner, 'origin', access).catch(failureOrRethrow);
    if (!(await inner.commitOf(commit))) return {};
  }
  const { changed, inTheWay } = await compare(inner, head, commit);
  if (inTheWay.length > 0) return { obstacle: `local changes are in the way: ${someOf(inTheWay)}` };
  await makeRoom(inner, head, commit);
  return { hasNewUrls: changed.has('.gitmodules') };
}

/** `git submodule update` goes only to the recorded commit. */
async function attemptCheckout(inner: Git, commit: string, access: RunOptions): Promise<Outcome> {
  const url = originUrl(await readClone(inner));
  if (url !== undefined && !(await inner.commitOf(commit))) {
    await fetchVersion(inner, url, commit, access).catch(failureOrRethrow);
  }
  const args = ['checkout', '--quiet', '--no-overwrite-ignore', '--detach', commit, '--'];
  return inner.attempt(args, { onInterrupt: 'wait' });
}

/** Moves a submodule that is checked out. */
async function move(
  outer: Git,
  submodule: Recorded,
  commit: string,
  { access = {}, store }: SubmoduleOptions,
): Promise<SubmoduleResult> {
  const inner = outer.inside(submodule.path);
  const before = await readClone(inner);
  if (before.head === commit) return {};
  const obstacle = await obstacleInHistory(inner, before, commit);
  if (obstacle !== undefined) return { obstacle };
  await syncUrl(outer, submodule);
  const cleared = await clearWay(inner, before.head, commit, access);
  if (cleared.obstacle !== undefined) return cleared;
  await takeLargeFiles(inner, commit);
  const outcome =
    commit === submodule.commit
      ? await attemptUpdate(outer, submodule, access)
      : await attemptCheckout(inner, commit, access);
  if (outcome.status !== 0) return { obstacle: lastWords(outcome, 4) };
  const after = await readClone(inner);
  const url = originUrl(after);
  if (url !== undefined) await store?.afterFetch(inner, before, after, url);
  await store?.afterCheckout(inner);
  return { ...cleared, ...(await keepIfWithdrawn(inner, before)) };
}

/** `heldCommit` wins over the recorded commit, and over `update = none`. */
export async function bringSubmodule(
  outer: Git,
  submodule: Recorded,
  options: SubmoduleOptions,
  heldCommit?: string,
): Promise<SubmoduleResult> {
  const dir = path.join(outer.dir, submodule.path);
  if (options.hasNewUrls) await syncUrl(outer, submodule);
  if (isClone(dir)) return move(outer, submodule, heldCommit ?? submodule.commit, options);
  const files = listDirectory(dir);
  if (files.length > 0) return { obstacle: `files are in its folder: ${someOf(files)}` };
  if (submodule.isOptional && heldCommit === undefined) return {};
  const filled = await fill(outer, submodule, options);
  if (heldCommit === undefined || !isClone(dir)) return filled;
  return { ...filled, ...(await move(outer, submodule, heldCommit, options)) };
}
