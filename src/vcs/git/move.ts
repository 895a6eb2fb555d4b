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
import { branchTip, findVersion, isAt, isCommitId } from './versions.js';
import type { VersionRequest } from '../version-request.js';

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
  { tryBranches = [] }: VersionRequest,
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

async function courseOf(
  git: Git,
  clone: CloneState,
  request: VersionRequest,
): Promise<Course | undefined> {
  const tried = await triedBranch(git, clone, request);
  if (tried) return follow(git, clone, tried);
  const current = clone.branch ?? clone.heldFrom;
  const isOnFormerDefault =
    request.version === 'HEAD' && current !== undefined && current === clone.formerDefault;
  if (request.version !== undefined && !isOnFormerDefault) {
    const wanted = await findVersion(git, clone, request.version);
    return (
      wanted &&
      (request.held ? hold(git, clone, wanted, request.held.version) : follow(git, clone, wanted))
    );
  }
  const isReleased = !isOnFormerDefault && (await isAt(git, clone, request.formerVersion));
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
export async function decideMove(
  git: Git,
  clone: CloneState,
  request: VersionRequest,
): Promise<Move> {
  const stay = (obstacle?: string): Move => ({ changed: NOTHING, obstacle });
  if (clone.operation) return stay(`a ${clone.operation} is in progress`);
  const course = await courseOf(git, clone, request);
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
    request.formerVersion !== undefined &&
    isCommitId(request.formerVersion) &&
    clone.head.startsWith(request.formerVersion);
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
