// Where a request leads a clone, judged by its commits. `move.ts` then checks the work tree.
import type { VersionRequest } from '../version-request.js';
import { isGone, ORIGIN, upstreamOf, type CloneState } from './clone-state.js';
import type { Git } from './git.js';
import { extraCommits, FROM_REMOTES, isMadeHere } from './provenance.js';
import { branchTip, findCommit, findVersion, isAt, type Position } from './versions.js';

export interface Destination extends Position {
  /** The remote that a new branch follows. By default `origin`. */
  remote?: string;
  /** For a head that is detached only for now: the branch that the next update returns to. */
  heldFrom?: string;
  /** Commits that the move leaves and that upstream has withdrawn. Each gets a ref. */
  keep?: string[];
}

export interface Course {
  to: Destination;
  /** Why the clone does not get all the way. */
  obstacle?: string;
  /** What happened upstream, if the move is more than a fast-forward or a change of version. */
  upheaval?: string;
}

function shortName(remoteRef: string): string {
  return remoteRef.replace('refs/remotes/', '');
}

/** Brings a branch to its remote's commit, unless the branch has commits of the user's. */
async function follow(git: Git, clone: CloneState, to: Position): Promise<Course> {
  const { branch, commit } = to;
  const upstream = branch === undefined ? undefined : upstreamOf(clone, branch);
  if (!upstream) return { to };
  const tip = clone.refs.get(upstream.ref);
  const name = shortName(upstream.ref);
  if (tip === undefined) {
    return { to, obstacle: `its branch ${branch} follows ${name}, which no longer exists` };
  }
  if (tip === commit) return { to };

  const counts = await git.text(['rev-list', '--left-right', '--count', `${commit}...${tip}`]);
  const [ahead, behind] = counts.split('\t');
  if (ahead === '0') return { to: { branch, commit: tip } };
  const hasOwnCommits =
    isMadeHere(clone, commit, branch) || (await extraCommits(git, clone, branch, [tip])) === 'own';
  if (!hasOwnCommits) {
    return { to: { branch, commit: tip, keep: [commit] }, upheaval: `${name} was rewritten` };
  }
  if (behind === '0') return { to };
  return { to, obstacle: `its branch ${branch} has diverged from ${name}` };
}

/** Why a clone that follows no named version should go from a branch to the default branch. */
function reasonToLeave(clone: CloneState, branch: string): string | undefined {
  const { defaultBranch, formerDefault } = clone;
  const hasOtherDefault = branch !== defaultBranch && clone.refs.has(`${ORIGIN}${defaultBranch}`);
  const upstream = upstreamOf(clone, branch);
  if (!hasOtherDefault || upstream?.remote !== 'origin') return undefined;
  if (branch === formerDefault) return `the default branch is now ${defaultBranch}, not ${branch}`;
  if (isGone(clone, branch)) return `${shortName(upstream.ref)} no longer exists`;
  return undefined;
}

/** Follows a branch, or goes to the default branch if upstream has given the branch up. */
async function followOrLeave(
  git: Git,
  clone: CloneState,
  branch: string,
  { leavesDeletedBranch = false }: VersionRequest,
): Promise<Course | undefined> {
  const tip = branchTip(clone, branch);
  const reason = reasonToLeave(clone, branch);
  const defaultTip = branchTip(clone, clone.defaultBranch ?? 'HEAD');
  if (reason === undefined || !defaultTip) return tip && follow(git, clone, tip);

  const extra = await extraCommits(git, clone, branch, FROM_REMOTES);
  const mustLeave = leavesDeletedBranch && isGone(clone, branch);
  if (tip && extra === 'own' && !mustLeave) {
    const obstacle = `${reason}, and its branch ${branch} has commits of its own`;
    return { ...(await follow(git, clone, tip)), obstacle };
  }
  const course = await follow(git, clone, defaultTip);
  const keep = [...(course.to.keep ?? [])];
  if (tip && extra === 'withdrawn') keep.push(tip.commit);
  return { ...course, to: { ...course.to, keep }, upheaval: reason };
}

/** A branch that upstream has deleted counts only if it has commits of the user's. */
async function triedBranch(
  git: Git,
  clone: CloneState,
  branch: string,
  { leavesDeletedBranch = false }: VersionRequest,
): Promise<Position | undefined> {
  const tip = branchTip(clone, branch);
  if (!tip || !isGone(clone, branch)) return tip;
  if (leavesDeletedBranch) return undefined;
  return (await extraCommits(git, clone, branch, FROM_REMOTES)) === 'own' ? tip : undefined;
}

/** A branch wins over a tag of its name. A tag or a commit lasts until the next update. */
async function firstTried(
  git: Git,
  clone: CloneState,
  request: VersionRequest,
): Promise<Course | undefined> {
  for (const name of request.tryBranches ?? []) {
    const tip = await triedBranch(git, clone, name, request);
    if (tip) return follow(git, clone, tip);
    const commit = await findCommit(git, clone, name);
    const heldFrom = clone.branch ?? clone.heldFrom ?? clone.defaultBranch;
    if (commit !== undefined) return { to: { commit, heldFrom } };
  }
  return undefined;
}

/** Whether a branch is at the commit, or passes it on the way to its remote's tip. */
async function leadsTo(
  git: Git,
  { refs }: CloneState,
  branch: string,
  commit: string,
): Promise<boolean> {
  const local = refs.get(`refs/heads/${branch}`);
  const remote = refs.get(ORIGIN + branch);
  if ((local ?? remote) === commit) return true;
  if (!local || !remote) return false;
  return (await git.isAncestor(local, commit)) && git.isAncestor(commit, remote);
}

/** Goes to the commit of a lock. A branch never rewinds, so the head is detached if need be. */
async function hold(
  git: Git,
  clone: CloneState,
  commit: string,
  { held, keepsBranch }: VersionRequest,
): Promise<Course> {
  const recipeVersion = held?.version;
  const { branch: current, head, heldFrom } = clone;
  const defaultBranch = clone.defaultBranch ?? 'HEAD';
  const named = recipeVersion === 'HEAD' ? clone.defaultBranch : recipeVersion;
  const branch = named ?? current ?? heldFrom ?? defaultBranch;
  // A new clone starts on the default branch, which may be at the same commit as the recipe's.
  const isOnOtherBranch = !keepsBranch && current !== undefined && current !== branch;
  if (head === commit && !isOnOtherBranch) return { to: { commit, branch: current, heldFrom } };

  const hasUnpushed =
    current !== undefined &&
    (await extraCommits(git, clone, current, ['--remotes', commit])) === 'own';
  if (hasUnpushed) {
    const obstacle = `its branch ${current} has unpushed commits`;
    return { to: { commit: head ?? commit, branch: current }, obstacle };
  }
  if (await leadsTo(git, clone, branch, commit)) return { to: { commit, branch } };
  return { to: { commit, heldFrom: branchTip(clone, branch) ? branch : defaultBranch } };
}

/** Undefined if the request leads nowhere, as for a detached head with no version. */
export async function courseOf(
  git: Git,
  clone: CloneState,
  request: VersionRequest,
): Promise<Course | undefined> {
  const { version, formerVersion, held } = request;
  const tried = await firstTried(git, clone, request);
  if (tried) return tried;

  const current = clone.branch ?? clone.heldFrom;
  const isOnFormerDefault = current !== undefined && current === clone.formerDefault;
  if (version === 'HEAD' && isOnFormerDefault) return followOrLeave(git, clone, current, request);
  if (version !== undefined) {
    const found = await findVersion(git, clone, version);
    if (!found) return undefined;
    return held ? hold(git, clone, found.commit, request) : follow(git, clone, found);
  }
  const isOnDroppedPin = await isAt(git, clone, formerVersion);
  const branch = isOnDroppedPin ? clone.defaultBranch : current;
  return branch === undefined ? undefined : followOrLeave(git, clone, branch, request);
}
