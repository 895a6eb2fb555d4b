import path from 'node:path';
import { someOf } from '../../base/text.js';
import { exists, writeAtomically } from '../../host/files.js';
import type { VersionRequest } from '../version-request.js';
import { HELD_FILE, lazyFetchOf, REMOTE_TAGS, type CloneState } from './clone-state.js';
import { courseOf, type Course, type Destination } from './course.js';
import { compare, makeRoom } from './difference.js';
import type { Git } from './git.js';
import type { Submodule } from './gitmodules.js';
import { takeLargeFiles } from './lfs-cache.js';
import { keepCommit, keptRef, unreferencedCommits } from './provenance.js';
import { fetchAlso } from './refspecs.js';
import { isCommitId } from './versions.js';

/** What to do with a clone. Without a destination, the clone stays where it is. */
export interface Move extends Partial<Course> {
  /** The files that the move changes. */
  changed: ReadonlySet<string>;
  /** The submodules that the move adds, or brings to another commit. */
  arriving?: Submodule[];
}

/** A move, and the state of the clone that it starts from. */
export interface PlannedMove {
  state: CloneState;
  move: Move;
}

const ASTRAY = 'its detached head has commits that are on no branch';
/** The refs that `unreferencedCommits` counts. `HEAD` itself is not among them. */
const NAMING_REFS = new RegExp(`^(refs/(heads|tags|remotes)/|${REMOTE_TAGS})`);

export function stay(obstacle?: string): Move {
  return { changed: new Set(), obstacle };
}

/** Whether the head is detached, with commits that no ref leads to. */
async function isAstray(git: Git, clone: CloneState): Promise<boolean> {
  if (clone.branch !== undefined) return false;
  const hasName = [...clone.refs].some(([ref, id]) => id === clone.head && NAMING_REFS.test(ref));
  return !hasName && (await unreferencedCommits(git, clone)) !== 'none';
}

/** Decides without changing anything. A move never touches the user's work, and loses no commit. */
export async function decideMove(
  git: Git,
  clone: CloneState,
  request: VersionRequest,
): Promise<Move> {
  const { head, branch, operation } = clone;
  if (operation) return stay(`a ${operation} is in progress`);
  const course = await courseOf(git, clone, request);
  if (!course) return (await isAstray(git, clone)) ? stay(ASTRAY) : stay();
  const { to, obstacle, upheaval } = course;
  if (to.commit === head && to.branch === branch) return stay(obstacle);
  if (head === undefined || head === to.commit) return { ...course, changed: new Set() };

  const leftBehind = branch === undefined ? await unreferencedCommits(git, clone) : 'none';
  const { formerVersion = '' } = request;
  const isAtFormerPin = isCommitId(formerVersion) && head.startsWith(formerVersion);
  if (leftBehind === 'own' && !isAtFormerPin) return stay(ASTRAY);

  const { changed, arriving, inTheWay, edited } = await compare(git, head, to.commit);
  if (inTheWay.length > 0) return stay(`local changes are in the way: ${someOf(inTheWay)}`);
  if (upheaval !== undefined && edited.length > 0) {
    return stay(`${upheaval}, and the clone has uncommitted changes: ${someOf(edited)}`);
  }
  const keep = [...(to.keep ?? [])];
  if (leftBehind !== 'none') keep.push(head);
  return { to: { ...to, keep }, changed, arriving, obstacle, upheaval };
}

/** What the user should know of a move that was made: why, and where the former commits are. */
export function noteOn(before: CloneState, { to, upheaval }: Move): string | undefined {
  const kept = to?.keep ?? [];
  if (!to || (upheaval === undefined && kept.length === 0)) return undefined;
  const place = [to.branch, to.commit.slice(0, 12)].filter(Boolean).join(' at ');
  const parts = [`${upheaval ?? 'upstream no longer has its commit'}, so it is now on ${place}`];
  const hasLeftBranch = before.branch !== undefined && before.branch !== to.branch;
  if (hasLeftBranch && before.head !== undefined) {
    parts.push(`the local branch ${before.branch} stays at ${before.head.slice(0, 12)}`);
  }
  for (const commit of kept) parts.push(`the former commit is kept as ${keptRef(commit)}`);
  return parts.join('; ');
}

/** git checks again that nothing is overwritten, ignored files included. */
async function moveHead(git: Git, clone: CloneState, to: Destination): Promise<unknown> {
  const { branch, commit, keep = [], remote = 'origin' } = to;
  const run = (command: string, ...args: string[]): Promise<unknown> =>
    git.run([command, '--quiet', '--no-overwrite-ignore', ...args], {
      ...lazyFetchOf(clone),
      onInterrupt: 'wait',
    });
  if (branch === undefined) return run('checkout', '--detach', commit, '--');

  const local = clone.refs.get(`refs/heads/${branch}`);
  if (local === undefined) {
    return run('checkout', '-b', branch, '--track', `refs/remotes/${remote}/${branch}`, '--');
  }
  if (local === commit) return run('checkout', branch, '--');
  const isCurrent = branch === clone.branch;
  if (isCurrent && !keep.includes(local)) return run('merge', '--ff-only', commit);
  // Unlike -B, a plain checkout refuses a branch that another work tree is on.
  const hasOtherWorkTrees = exists(path.join(clone.commonDir, 'worktrees'));
  if (!isCurrent && hasOtherWorkTrees) await run('checkout', branch, '--');
  return run('checkout', '-B', branch, commit, '--');
}

export async function makeMove(git: Git, clone: CloneState, to: Destination): Promise<void> {
  const { branch, commit, heldFrom, keep = [], remote = 'origin' } = to;
  for (const leftBehind of keep) await keepCommit(git, leftBehind);
  if (clone.head !== undefined && clone.head !== commit) await makeRoom(git, clone.head, commit);
  if (heldFrom !== undefined) {
    writeAtomically(path.join(clone.gitDir, HELD_FILE), `${commit} ${heldFrom}\n`);
  }
  if (branch !== undefined && remote === 'origin') await fetchAlso(git, clone, branch);
  await takeLargeFiles(git, commit);
  await moveHead(git, clone, to);
}
