import path from 'node:path';
import { someOf } from '../base/text.js';
import { lstat, writeAtomically } from '../host/files.js';
import { HELD_FILE, REMOTE_TAGS, upstreamOf, type CloneState } from './clone-state.js';
import type { Git } from './git.js';

/** Where a clone should be. */
export interface Wish {
  version?: string;
  /** The version of an earlier run; a clone that is still there leaves it when the recipe drops the pin. */
  formerVersion?: string;
  /** The first that exists wins over the version. */
  tryBranches: readonly string[];
  /** Set where `version` is the commit of a lock or of an earlier run; it has the recipe's own version. */
  held?: { version?: string };
}

export function holdAt(commit: string, version?: string): Wish {
  return { version: commit, tryBranches: [], held: { version } };
}

export interface Destination {
  commit: string;
  branch?: string;
  /** The remote that a new branch follows, if not `origin`. */
  remote?: string;
  /** For a detached head that is not meant to stay one. */
  heldFrom?: string;
}

/** What to do with a clone. Without a destination, it stays where it is. */
export interface Move {
  to?: Destination;
  /** The files that the move changes. */
  changed: ReadonlySet<string>;
  /** Why the clone does not get all the way. */
  obstacle?: string;
}

const NOTHING: ReadonlySet<string> = new Set();
/** The refs that `hasUnreferencedCommits` counts. `HEAD` itself is not among them. */
const NAMING_REFS = new RegExp(`^(refs/(heads|tags|remotes)/|${REMOTE_TAGS})`);

export function isCommitId(version: string): boolean {
  return /^[0-9a-f]{7,64}$/.test(version);
}

export function branchTip({ refs }: CloneState, branch: string): Destination | undefined {
  const commit = refs.get(`refs/heads/${branch}`) ?? refs.get(`refs/remotes/origin/${branch}`);
  return commit === undefined || branch === 'HEAD' ? undefined : { branch, commit };
}

/** The remote's highest tag in a semver range. */
async function highestTag({ refs }: CloneState, range: string): Promise<string | undefined> {
  const { default: semver } = await import('semver');
  const tagsIn = (prefix: string): string[] =>
    [...refs.keys()].flatMap((ref) =>
      ref.startsWith(prefix) && !ref.endsWith('^{}') ? [ref.slice(prefix.length)] : [],
    );
  const tags = [tagsIn(REMOTE_TAGS), tagsIn('refs/tags/')].find((some) => some.length > 0) ?? [];
  const byVersion = new Map(tags.map((tag) => [tag.replace(/^v?\d+\.\d+$/, '$&.0'), tag]));
  return byVersion.get(semver.maxSatisfying([...byVersion.keys()], range) ?? '');
}

/** In the order of `git checkout`: a local branch, a tag, a remote branch, a commit; and then a range over the tags. */
export async function findVersion(git: Git, clone: CloneState, version: string): Promise<Destination | undefined> {
  const tag = clone.refs.has(REMOTE_TAGS + version) ? REMOTE_TAGS + version : `refs/tags/${version}`;
  const tagged = clone.refs.get(`${tag}^{}`) ?? clone.refs.get(tag);
  const tip = branchTip(clone, version);
  if (tip && (tagged === undefined || clone.refs.has(`refs/heads/${version}`))) return tip;
  const isHere = tagged === undefined ? isCommitId(version) && clone.head?.startsWith(version) : tagged === clone.head;
  const isRange = /^[\^~<>=]|[\s*|]/.test(version);
  const commit = isHere ? clone.head : isRange ? undefined : await git.commitOf(tagged === undefined ? version : tag);
  if (commit !== undefined) return { commit };
  const best = tagged === undefined && !isCommitId(version) ? await highestTag(clone, version) : undefined;
  return best === undefined ? undefined : findVersion(git, clone, best);
}

export async function isAt(git: Git, clone: CloneState, version: string | undefined): Promise<boolean> {
  if (version === undefined) return false;
  if (clone.branch !== undefined) return clone.branch === version;
  return (await findVersion(git, clone, version))?.commit === clone.head;
}

async function destinationOf(git: Git, clone: CloneState, wish: Wish): Promise<Destination | undefined> {
  const tried = wish.tryBranches.map((branch) => branchTip(clone, branch)).find(Boolean);
  if (tried) return tried;
  if (wish.version !== undefined) return findVersion(git, clone, wish.version);
  const branch = (await isAt(git, clone, wish.formerVersion)) ? clone.defaultBranch : (clone.branch ?? clone.heldFrom);
  return branch === undefined ? undefined : branchTip(clone, branch);
}

async function fastForward(
  git: Git,
  clone: CloneState,
  to: Destination,
): Promise<Pick<Move, 'obstacle'> & { to: Destination }> {
  const upstream = to.branch === undefined ? undefined : upstreamOf(clone, to.branch)?.ref;
  if (upstream === undefined) return { to };
  const [tip, name] = [clone.refs.get(upstream), upstream.replace('refs/remotes/', '')];
  if (tip === undefined) return { to, obstacle: `its branch ${to.branch} follows ${name}, which no longer exists` };
  if (tip === to.commit) return { to };
  const [ahead, behind] = (await git.text(['rev-list', '--left-right', '--count', `${to.commit}...${tip}`])).split(
    '\t',
  );
  if (ahead === '0') return { to: { ...to, commit: tip } };
  return { to, obstacle: behind === '0' ? undefined : `its branch ${to.branch} has diverged from ${name}` };
}

/** On its branch where that leads there without going back, and otherwise on a detached head: a branch never rewinds. */
async function hold(
  git: Git,
  clone: CloneState,
  { commit }: Destination,
  version?: string,
): Promise<Pick<Move, 'obstacle'> & { to: Destination }> {
  const branch = version ?? clone.branch ?? clone.heldFrom ?? clone.defaultBranch ?? 'HEAD';
  // A new clone starts on the default branch, which may be at the same commit as the recipe's.
  if (clone.head === commit && (clone.branch ?? branch) === branch)
    return { to: { commit, branch: clone.branch, heldFrom: clone.heldFrom } };
  const [local, remote] = [clone.refs.get(`refs/heads/${branch}`), clone.refs.get(`refs/remotes/origin/${branch}`)];
  const leadsTo = async (from: string, to: string): Promise<boolean> =>
    (await git.attempt(['merge-base', '--is-ancestor', from, to])).status === 0;
  const fits =
    (local ?? remote) === commit ||
    (local && remote && (await leadsTo(local, commit)) && (await leadsTo(commit, remote)));
  const own =
    clone.branch !== undefined &&
    clone.head &&
    (await git.text(['rev-list', '-1', 'HEAD', '--not', '--remotes', commit]));
  if (!own)
    return {
      to: fits
        ? { commit, branch }
        : { commit, heldFrom: branchTip(clone, branch) ? branch : (clone.defaultBranch ?? 'HEAD') },
    };
  return {
    to: { commit: clone.head ?? commit, branch: clone.branch },
    obstacle: `its branch ${clone.branch} has unpushed commits`,
  };
}

export async function hasUnreferencedCommits(git: Git): Promise<boolean> {
  return (
    (await git.text([
      'rev-list',
      '-1',
      'HEAD',
      '--not',
      '--branches',
      '--tags',
      '--remotes',
      `--glob=${REMOTE_TAGS}*`,
    ])) !== ''
  );
}

/** The files that a move changes, and those among them that hold something of the user's. */
export async function compare(
  git: Git,
  from: string,
  to: string,
): Promise<{ changed: Set<string>; inTheWay: string[] }> {
  const [difference, status] = await Promise.all([
    git.list(['diff-tree', '-r', '-z', '--no-renames', '--name-status', from, to]),
    git.list(['status', '--porcelain', '-z', '--no-renames', '--untracked-files=no', '--ignore-submodules=all']),
  ]);
  const edited = new Set(status.map((line) => line.slice(3)));
  const files = difference.filter((_, index) => index % 2 === 1);
  const isUntracked = (file: string, index: number): boolean =>
    difference[index * 2] === 'A' && lstat(path.join(git.dir, file))?.isDirectory() === false;
  return {
    changed: new Set(files),
    inTheWay: files.filter((file, index) => edited.has(file) || isUntracked(file, index)),
  };
}

/** Decides without changing anything. A move only ever fast-forwards, and never touches the user's work. */
export async function decideMove(git: Git, clone: CloneState, wish: Wish): Promise<Move> {
  const stay = (obstacle?: string): Move => ({ changed: NOTHING, obstacle });
  if (clone.operation) return stay(`a ${clone.operation} is in progress`);
  const wanted = await destinationOf(git, clone, wish);
  if (!wanted) {
    const isNamed =
      clone.branch !== undefined || [...clone.refs].some(([ref, id]) => id === clone.head && NAMING_REFS.test(ref));
    const isAstray = !isNamed && (await hasUnreferencedCommits(git));
    return stay(isAstray ? 'its detached head has commits that are on no branch' : undefined);
  }
  const { to, obstacle } = await (wish.held
    ? hold(git, clone, wanted, wish.held.version)
    : fastForward(git, clone, wanted));
  if (to.commit === clone.head && to.branch === clone.branch) return stay(obstacle);
  if (clone.head === undefined || clone.head === to.commit) return { to, changed: NOTHING, obstacle };
  if (clone.branch === undefined && (await hasUnreferencedCommits(git))) {
    const isOurPin =
      wish.formerVersion !== undefined && isCommitId(wish.formerVersion) && clone.head.startsWith(wish.formerVersion);
    if (!isOurPin) return stay('its detached head has commits that are on no branch');
  }
  const { changed, inTheWay } = await compare(git, clone.head, to.commit);
  return inTheWay.length > 0 ? stay(`local changes are in the way: ${someOf(inTheWay)}`) : { to, changed, obstacle };
}

/** Git checks again that nothing is overwritten, ignored files included. */
export async function makeMove(
  git: Git,
  clone: CloneState,
  { branch, commit, heldFrom, remote = 'origin' }: Destination,
): Promise<void> {
  if (heldFrom !== undefined)
    writeAtomically(
      path.join(await git.text(['rev-parse', '--absolute-git-dir']), HELD_FILE),
      `${commit} ${heldFrom}\n`,
    );
  const carefully = ['--quiet', '--no-overwrite-ignore'];
  const run = (args: string[]): Promise<unknown> => git.run(args, { onInterrupt: 'wait' });
  const local = clone.refs.get(`refs/heads/${branch}`);
  if (branch === undefined) await run(['checkout', ...carefully, '--detach', commit, '--']);
  else if (local === undefined)
    await run(['checkout', ...carefully, '-b', branch, '--track', `refs/remotes/${remote}/${branch}`, '--']);
  else {
    if (branch !== clone.branch) await run(['checkout', ...carefully, branch, '--']);
    if (local !== commit) await run(['merge', ...carefully, '--ff-only', commit]);
  }
}
