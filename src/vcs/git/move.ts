import path from 'node:path';
import { someOf } from '../../base/text.js';
import { exists, writeAtomically } from '../../host/files.js';
import {
  HELD_FILE,
  isGone,
  lazyFetchOf,
  REMOTE_TAGS,
  upstreamOf,
  type CloneState,
} from './clone-state.js';
import { compare, makeRoom } from './difference.js';
import type { Git } from './git.js';
import type { Submodule } from './gitmodules.js';
import {
  extraCommits,
  FROM_REMOTES,
  isMadeHere,
  keepCommit,
  keptRef,
  unreferencedCommits,
} from './provenance.js';
import { fetchAlso } from './refspecs.js';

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
  /** Commits that the move leaves, and that upstream has withdrawn. */
  keep?: string[];
}

/** What to do with a clone. Without a destination, it stays where it is. */
export interface Move {
  to?: Destination;
  /** The files that the move changes. */
  changed: ReadonlySet<string>;
  /** The submodules that the move adds, or brings to another commit. */
  arriving?: Submodule[];
  /** Why the clone does not get all the way. */
  obstacle?: string;
  /** What happened upstream, where the move is more than a fast-forward or a change of version. */
  upheaval?: string;
}

type Course = Pick<Move, 'obstacle' | 'upheaval'> & { to: Destination };

const NOTHING: ReadonlySet<string> = new Set();
const ASTRAY = 'its detached head has commits that are on no branch';
/** Refs that `unreferencedCommits` counts. `HEAD` itself is not among them. */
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
export async function findVersion(
  git: Git,
  clone: CloneState,
  version: string,
): Promise<Destination | undefined> {
  if (version === 'HEAD' && clone.defaultBranch !== undefined)
    return branchTip(clone, clone.defaultBranch);
  const tag = clone.refs.has(REMOTE_TAGS + version)
    ? REMOTE_TAGS + version
    : `refs/tags/${version}`;
  const tagged = clone.refs.get(`${tag}^{}`) ?? clone.refs.get(tag);
  const tip = branchTip(clone, version);
  const isLocalBranch = clone.refs.has(`refs/heads/${version}`) && !isGone(clone, version);
  if (tip && (tagged === undefined || isLocalBranch)) return tip;
  const isHere =
    tagged === undefined
      ? isCommitId(version) && clone.head?.startsWith(version)
      : tagged === clone.head;
  const isRange = /^[\^~<>=]|[\s*|]/.test(version);
  const commit = isHere
    ? clone.head
    : isRange
      ? undefined
      : await git.commitOf(tagged === undefined ? version : tag);
  if (commit !== undefined) return { commit };
  const best =
    tagged === undefined && !isCommitId(version) ? await highestTag(clone, version) : undefined;
  return best === undefined ? undefined : findVersion(git, clone, best);
}

export async function isAt(
  git: Git,
  clone: CloneState,
  version: string | undefined,
): Promise<boolean> {
  if (version === undefined) return false;
  if (clone.branch !== undefined)
    return clone.branch === (version === 'HEAD' ? (clone.defaultBranch ?? clone.branch) : version);
  return (await findVersion(git, clone, version))?.commit === clone.head;
}

/** Brings a branch to its remote's commit, unless it has commits of the user's. */
async function follow(git: Git, clone: CloneState, to: Destination): Promise<Course> {
  const upstream = to.branch === undefined ? undefined : upstreamOf(clone, to.branch)?.ref;
  if (upstream === undefined) return { to };
  const tip = clone.refs.get(upstream);
  const name = upstream.replace('refs/remotes/', '');
  if (tip === undefined)
    return { to, obstacle: `its branch ${to.branch} follows ${name}, which no longer exists` };
  if (tip === to.commit) return { to };
  const counts = await git.text(['rev-list', '--left-right', '--count', `${to.commit}...${tip}`]);
  const [ahead, behind] = counts.split('\t');
  if (ahead === '0') return { to: { ...to, commit: tip } };
  const isOwn =
    isMadeHere(clone, to.commit, to.branch) ||
    (await extraCommits(git, clone, to.branch, [tip])) === 'own';
  if (!isOwn)
    return { to: { ...to, commit: tip, keep: [to.commit] }, upheaval: `${name} was rewritten` };
  return {
    to,
    obstacle: behind === '0' ? undefined : `its branch ${to.branch} has diverged from ${name}`,
  };
}

/** Why a clone that follows no named version should go from a branch to the default one. */
function reasonToLeave(clone: CloneState, branch: string): string | undefined {
  const { defaultBranch, formerDefault } = clone;
  if (branch === defaultBranch || !clone.refs.has(`refs/remotes/origin/${defaultBranch}`))
    return undefined;
  const upstream = upstreamOf(clone, branch);
  if (upstream?.remote !== 'origin') return undefined;
  if (branch === formerDefault) return `the default branch is now ${defaultBranch}, not ${branch}`;
  return isGone(clone, branch)
    ? `${upstream.ref.replace('refs/remotes/', '')} no longer exists`
    : undefined;
}

/** Along a branch, or to the default one where upstream has given that branch up. The local branch stays. */
async function followOrLeave(
  git: Git,
  clone: CloneState,
  branch: string,
): Promise<Course | undefined> {
  const here = branchTip(clone, branch);
  const reason = reasonToLeave(clone, branch);
  const usual = branchTip(clone, clone.defaultBranch ?? 'HEAD');
  if (reason === undefined || !usual) return here && follow(git, clone, here);
  const extra = await extraCommits(git, clone, branch, FROM_REMOTES);
  if (here && extra === 'own')
    return {
      ...(await follow(git, clone, here)),
      obstacle: `${reason}, and its branch ${branch} has commits of its own`,
    };
  const course = await follow(git, clone, usual);
  const keep = [...(course.to.keep ?? []), ...(here && extra === 'withdrawn' ? [here.commit] : [])];
  return { ...course, to: { ...course.to, keep }, upheaval: reason };
}

/** A branch that was tried before stays behind as a local one when it is merged and deleted. */
async function triedBranch(
  git: Git,
  clone: CloneState,
  { tryBranches }: Wish,
): Promise<Destination | undefined> {
  for (const branch of tryBranches) {
    const tip = branchTip(clone, branch);
    if (
      tip &&
      (!isGone(clone, branch) || (await extraCommits(git, clone, branch, FROM_REMOTES)) === 'own')
    )
      return tip;
  }
  return undefined;
}

async function courseOf(git: Git, clone: CloneState, wish: Wish): Promise<Course | undefined> {
  const tried = await triedBranch(git, clone, wish);
  if (tried) return follow(git, clone, tried);
  const current = clone.branch ?? clone.heldFrom;
  const isOnFormerDefault =
    wish.version === 'HEAD' && current !== undefined && current === clone.formerDefault;
  if (wish.version !== undefined && !isOnFormerDefault) {
    const wanted = await findVersion(git, clone, wish.version);
    return (
      wanted &&
      (wish.held ? hold(git, clone, wanted, wish.held.version) : follow(git, clone, wanted))
    );
  }
  const isReleased = !isOnFormerDefault && (await isAt(git, clone, wish.formerVersion));
  const branch = isReleased ? clone.defaultBranch : current;
  return branch === undefined ? undefined : followOrLeave(git, clone, branch);
}

/** On its branch where that leads there without going back, and otherwise on a detached head: a branch never rewinds. */
async function hold(
  git: Git,
  clone: CloneState,
  { commit }: Destination,
  version?: string,
): Promise<Course> {
  const named = version === 'HEAD' ? clone.defaultBranch : version;
  const branch = named ?? clone.branch ?? clone.heldFrom ?? clone.defaultBranch ?? 'HEAD';
  // A new clone starts on the default branch, which may be at the same commit as the recipe's.
  if (clone.head === commit && (clone.branch ?? branch) === branch)
    return { to: { commit, branch: clone.branch, heldFrom: clone.heldFrom } };
  const [local, remote] = [
    clone.refs.get(`refs/heads/${branch}`),
    clone.refs.get(`refs/remotes/origin/${branch}`),
  ];
  const leadsTo = async (from: string, to: string): Promise<boolean> =>
    (await git.attempt(['merge-base', '--is-ancestor', from, to])).status === 0;
  const fits =
    (local ?? remote) === commit ||
    (local && remote && (await leadsTo(local, commit)) && (await leadsTo(commit, remote)));
  const own =
    clone.branch !== undefined &&
    (await extraCommits(git, clone, clone.branch, ['--remotes', commit])) === 'own';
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

/** Decides without changing anything. A move never touches the user's work, and loses no commit. */
export async function decideMove(git: Git, clone: CloneState, wish: Wish): Promise<Move> {
  const stay = (obstacle?: string): Move => ({ changed: NOTHING, obstacle });
  if (clone.operation) return stay(`a ${clone.operation} is in progress`);
  const course = await courseOf(git, clone, wish);
  if (!course) {
    const isNamed =
      clone.branch !== undefined ||
      [...clone.refs].some(([ref, id]) => id === clone.head && NAMING_REFS.test(ref));
    const isAstray = !isNamed && (await unreferencedCommits(git, clone)) !== 'none';
    return stay(isAstray ? ASTRAY : undefined);
  }
  const { to, obstacle, upheaval } = course;
  if (to.commit === clone.head && to.branch === clone.branch) return stay(obstacle);
  if (clone.head === undefined || clone.head === to.commit) return { ...course, changed: NOTHING };
  const left = clone.branch === undefined ? await unreferencedCommits(git, clone) : 'none';
  const isOurPin =
    wish.formerVersion !== undefined &&
    isCommitId(wish.formerVersion) &&
    clone.head.startsWith(wish.formerVersion);
  if (left === 'own' && !isOurPin) return stay(ASTRAY);
  const { changed, arriving, inTheWay, edited } = await compare(git, clone.head, to.commit);
  if (inTheWay.length > 0) return stay(`local changes are in the way: ${someOf(inTheWay)}`);
  if (upheaval !== undefined && edited.length > 0)
    return stay(`${upheaval}, and the clone has uncommitted changes: ${someOf(edited)}`);
  const keep = [...(to.keep ?? []), ...(left === 'none' ? [] : [clone.head])];
  return { to: { ...to, keep }, changed, arriving, obstacle, upheaval };
}

/** What the user should know of a move that was made: why, and where the former commits are. */
export function noteOn(before: CloneState, { to, upheaval }: Move): string | undefined {
  const kept = to?.keep ?? [];
  if (!to || (upheaval === undefined && kept.length === 0)) return undefined;
  const place = [to.branch, to.commit.slice(0, 12)].filter(Boolean).join(' at ');
  const parts = [`${upheaval ?? 'upstream no longer has its commit'}, so it is now on ${place}`];
  const hasLeftBranch =
    before.branch !== undefined && before.head !== undefined && before.branch !== to.branch;
  if (hasLeftBranch)
    parts.push(`the local branch ${before.branch} stays at ${before.head?.slice(0, 12)}`);
  parts.push(...kept.map((commit) => `the former commit is kept as ${keptRef(commit)}`));
  return parts.join('; ');
}

/** Git checks again that nothing is overwritten, ignored files included. */
export async function makeMove(
  git: Git,
  clone: CloneState,
  { branch, commit, heldFrom, keep = [], remote = 'origin' }: Destination,
): Promise<void> {
  for (const left of keep) await keepCommit(git, left);
  if (clone.head !== undefined && clone.head !== commit) await makeRoom(git, clone.head, commit);
  if (heldFrom !== undefined)
    writeAtomically(path.join(clone.gitDir, HELD_FILE), `${commit} ${heldFrom}\n`);
  if (branch !== undefined && remote === 'origin') await fetchAlso(git, clone, branch);
  const run = (command: string, ...args: string[]): Promise<unknown> =>
    git.run([command, '--quiet', '--no-overwrite-ignore', ...args], {
      ...lazyFetchOf(clone),
      onInterrupt: 'wait',
    });
  const local = clone.refs.get(`refs/heads/${branch}`);
  if (branch === undefined) await run('checkout', '--detach', commit, '--');
  else if (local === undefined)
    await run('checkout', '-b', branch, '--track', `refs/remotes/${remote}/${branch}`, '--');
  else if (local === commit) await run('checkout', branch, '--');
  else if (branch === clone.branch && !keep.includes(local))
    await run('merge', '--ff-only', commit);
  else {
    // Unlike -B, a plain checkout refuses a branch that another work tree is on.
    if (branch !== clone.branch && exists(path.join(clone.commonDir, 'worktrees')))
      await run('checkout', branch, '--');
    await run('checkout', '-B', branch, commit, '--');
  }
}
