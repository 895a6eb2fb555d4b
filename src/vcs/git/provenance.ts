// Tells the user's own commits from those that a remote once had and has since withdrawn.
import path from 'node:path';
import { lines } from '../../base/text.js';
import { listFilesUnder, readText, writeAtomically } from '../../host/files.js';
import {
  FETCHED_FILE,
  KEPT,
  ORIGIN,
  REMOTE_TAGS,
  upstreamOf,
  type CloneState,
} from './clone-state.js';
import type { Git } from './git.js';

interface ReflogEntry {
  from: string;
  to: string;
  message: string;
}

/** A commit, and the ref at which a remote had it. */
export interface Sighting {
  id: string;
  ref: string;
}

/** For `rev-list`: all that the remotes have, and what is kept of their withdrawn commits. */
export const FROM_REMOTES = ['--remotes', `--glob=${REMOTE_TAGS}*`, `--glob=${KEPT}*`];

/** Whose commits a branch has beyond some safe revisions. */
type ExtraCommits = 'none' | 'withdrawn' | 'own';

const MOST_SIGHTINGS = 1000;

// git writes a reflog in English, whatever the locale.
const MADE_HERE =
  /^(commit|cherry-pick|revert|am|update by push)\b|^[^:]*(\((pick|reword|edit|squash|fixup|continue)\)|: Merge made)/;
const TAKEN_FROM_REMOTE = [
  /^clone: /,
  /^branch: Created from (refs\/remotes\/)?origin\//,
  /^branch: Reset to [0-9a-f]{40,}$/,
  /^merge [0-9a-f]{40,}: Fast-forward/,
  /^pull( -\S+)*( origin)?: Fast-forward/,
];

function reflogOf({ gitDir, commonDir }: CloneState, ref: string): ReflogEntry[] {
  const text = readText(path.join(ref === 'HEAD' ? gitDir : commonDir, 'logs', ref)) ?? '';
  return lines(text).map((line) => {
    const [from = '', to = ''] = line.split(' ', 2);
    return { from, to, message: line.split('\t')[1] ?? '' };
  });
}

function sightingsOf({ commonDir }: CloneState): Sighting[] {
  return lines(readText(path.join(commonDir, FETCHED_FILE)) ?? '').map((line) => {
    const [id = '', ref = ''] = line.split(' ');
    return { id, ref };
  });
}

/** We keep our own notes, because git has no reflog for a tag or for a pruned branch. */
export function noteSightings(clone: CloneState, added: readonly Sighting[]): void {
  if (added.length === 0) return;
  const all = new Set([...sightingsOf(clone), ...added].map(({ id, ref }) => `${id} ${ref}\n`));
  const newest = [...all].slice(-MOST_SIGHTINGS);
  writeAtomically(path.join(clone.commonDir, FETCHED_FILE), newest.join(''));
}

function isRemoteTip({ id, ref }: Sighting): boolean {
  const isRemote = ref.startsWith('refs/remotes/') || ref.startsWith(REMOTE_TAGS);
  return isRemote && !id.startsWith('ref:') && !ref.endsWith('^{}');
}

/** Notes the former commit of each remote ref that a fetch has moved or deleted. */
export function noteFetch(before: CloneState, after: CloneState): void {
  const tips = [...before.refs].map(([ref, id]) => ({ id, ref })).filter(isRemoteTip);
  const moved = tips.filter(({ id, ref }) => after.refs.get(ref) !== id);
  noteSightings(after, moved);
}

/** The remote refs that count for a branch. For a detached head, all of them count. */
function remoteRefsFor(clone: CloneState, branch?: string): string[] {
  if (branch !== undefined) return [upstreamOf(clone, branch)?.ref ?? ORIGIN + branch];
  const logged = listFilesUnder(path.join(clone.commonDir, 'logs/refs/remotes'));
  return logged.map((name) => `refs/remotes/${name}`);
}

function madeHere(clone: CloneState, branch?: string): Set<string> {
  const refs = ['HEAD', ...remoteRefsFor(clone, branch)];
  if (branch !== undefined) refs.push(`refs/heads/${branch}`);
  const entries = refs.flatMap((ref) => reflogOf(clone, ref));
  return new Set(entries.filter(({ message }) => MADE_HERE.test(message)).map(({ to }) => to));
}

/** The commits that a remote is known to have had. */
function onceServed(clone: CloneState, branch?: string): string[] {
  const isDetached = branch === undefined;
  const remoteRefs = remoteRefsFor(clone, branch);
  const ids = new Set<string>();
  for (const { from, to } of remoteRefs.flatMap((ref) => reflogOf(clone, ref))) {
    ids.add(from).add(to);
  }
  for (const { id, ref } of sightingsOf(clone)) {
    if (isDetached || remoteRefs.includes(ref)) ids.add(id);
  }
  for (const { to, message } of reflogOf(clone, isDetached ? 'HEAD' : `refs/heads/${branch}`)) {
    if (TAKEN_FROM_REMOTE.some((form) => form.test(message))) ids.add(to);
  }
  // A lock, a rollback or `--try-branch` put the head there.
  if (isDetached && clone.heldFrom !== undefined && clone.head) ids.add(clone.head);
  // A reflog has zeros where a ref did not exist.
  return [...ids].filter((id) => /^[0-9a-f]{40,}$/.test(id) && !/^0+$/.test(id));
}

/** Whether the reflogs show that the commit was made in this clone. Starts no process. */
export function isMadeHere(clone: CloneState, commit: string, branch?: string): boolean {
  return madeHere(clone, branch).has(commit);
}

/** The commit that the clone started on. */
export function firstCommitOf(clone: CloneState): string | undefined {
  return reflogOf(clone, 'HEAD').find(({ message }) => message.startsWith('clone: '))?.to;
}

/**
 * Judges the commits that a branch, or else the detached head, has beyond the revisions in `safe`.
 * They count as `withdrawn` only if a remote is known to have had them all, and none was made here.
 */
export async function extraCommits(
  git: Git,
  clone: CloneState,
  branch: string | undefined,
  safe: readonly string[],
): Promise<ExtraCommits> {
  const tip = branch === undefined ? clone.head : clone.refs.get(`refs/heads/${branch}`);
  if (tip === undefined) return 'none';
  const extra = lines(await git.text(['rev-list', '--ignore-missing', tip, '--not', ...safe]));
  if (extra.length === 0) return 'none';
  const made = madeHere(clone, branch);
  if (extra.some((commit) => made.has(commit))) return 'own';
  const exclusions = onceServed(clone, branch).map((id) => `^${id}\n`);
  const args = ['rev-list', '-1', '--ignore-missing', '--stdin', tip, '--not', ...safe];
  const neverServed = await git.run(args, { input: exclusions.join('') });
  return neverServed.stdout === '' ? 'withdrawn' : 'own';
}

/** Judges the commits that only the detached head leads to. */
export function unreferencedCommits(git: Git, clone: CloneState): Promise<ExtraCommits> {
  return extraCommits(git, clone, undefined, ['--branches', '--tags', ...FROM_REMOTES]);
}

export function keptRef(commit: string): string {
  return KEPT + commit.slice(0, 12);
}

export async function keepCommit(git: Git, commit: string): Promise<void> {
  await git.run(['update-ref', keptRef(commit), commit]);
}
