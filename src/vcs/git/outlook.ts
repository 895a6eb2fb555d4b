// What upstream has that a clone lacks, and whether an update would get it.
import { lines, plural } from '../../base/text.js';
import type { VersionRequest } from '../version-request.js';
import { upstreamOf, type CloneState } from './clone-state.js';
import { courseOf } from './course.js';
import type { Git } from './git.js';
import type { Move, PlannedMove } from './move.js';
import { extraCommits } from './provenance.js';

export interface NewCommit {
  commit: string;
  subject: string;
}

export interface Outlook {
  /** Absent before the first commit. */
  current?: string;
  /** Where the request leads upstream. Absent if it leads to nothing there. */
  newest?: string;
  /** The branch that has `newest`. */
  branch?: string;
  /** Whether an update changes the checkout's revision. */
  moves: boolean;
  /** The commits that `newest` has and the checkout lacks, the newest first. */
  commits: NewCommit[];
  /** What else the user should know, such as a force-push or local commits. */
  notes: string[];
}

async function commitsBetween(
  git: Git,
  from: string | undefined,
  to: string,
): Promise<NewCommit[]> {
  const range = from === undefined ? [to] : [to, `^${from}`];
  const flags = ['-z', '--no-show-signature', '--encoding=UTF-8', '--format=%H %s'];
  const entries = await git.list(['log', ...flags, ...range, '--']);
  return entries.map((entry) => {
    const gap = entry.indexOf(' ');
    return { commit: entry.slice(0, gap), subject: entry.slice(gap + 1) };
  });
}

/** Describes the commits that the clone has and `newest` lacks. */
async function noteOnExtra(
  git: Git,
  state: CloneState,
  newest: string,
  move: Move,
): Promise<string | undefined> {
  if (state.head === undefined || state.head === newest) return undefined;
  const extra = lines(await git.text(['rev-list', state.head, `^${newest}`, '--']));
  if (extra.length === 0) return undefined;
  const unpushed = lines(
    await git.text(['rev-list', state.head, '--not', newest, '--remotes', '--']),
  );
  const whose = await extraCommits(git, state, state.branch, [newest, '--remotes', '--tags']);
  if (whose === 'own') return `it has ${plural(unpushed.length, 'local commit')}`;
  const count = plural(extra.length, 'commit');
  if (whose === 'withdrawn') return `upstream has withdrawn ${count} that the clone has`;
  return move.to ? `the update leaves ${count} behind` : undefined;
}

/** The commit that upstream has for the request, whatever the clone's own branch has. */
async function upstreamEnd(
  git: Git,
  state: CloneState,
  request: VersionRequest,
): Promise<{ newest?: string; branch?: string; note?: string }> {
  const { commit, branch } = (await courseOf(git, state, request))?.to ?? {};
  if (commit === undefined) return { note: 'it is on no branch, and its recipe names no version' };
  if (branch === undefined) return { newest: commit };
  const upstream = upstreamOf(state, branch);
  if (!upstream) return { note: `it is on the local branch ${branch}, which follows no remote` };
  return { newest: state.refs.get(upstream.ref), branch };
}

/** Call this after a fetch. It changes nothing. */
export async function outlookOf(
  git: Git,
  { state, move }: PlannedMove,
  request: VersionRequest,
): Promise<Outlook> {
  const { head: current } = state;
  const { newest, branch, note } = await upstreamEnd(git, state, request);
  const isOther = newest !== undefined && newest !== current;
  const extra = isOther ? await noteOnExtra(git, state, newest, move) : undefined;
  return {
    current,
    newest,
    branch,
    moves: move.to !== undefined && move.to.commit !== current,
    commits: isOther ? await commitsBetween(git, current, newest) : [],
    notes: [note, move.upheaval, move.obstacle, extra].filter((text) => text !== undefined),
  };
}
