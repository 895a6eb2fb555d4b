import path from 'node:path';
import { lines } from '../../base/text.js';
import { listFilesUnder, readText, writeAtomically } from '../../host/files.js';
import { FETCHED_FILE, KEPT, REMOTE_TAGS, upstreamOf, type CloneState } from './clone-state.js';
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

/** git keeps no reflog for a tag, and deletes that of a branch which it prunes. */
export function noteSightings(clone: CloneState, added: readonly Sighting[]): void {
  if (added.length === 0) return;
  const all = new Set([...sightingsOf(clone), ...added].map(({ id, ref }) => `${id} ${ref}\n`));
  writeAtomically(
    path.join(clone.commonDir, FETCHED_FILE),
    [...all].slice(-MOST_SIGHTINGS).join(''),
  );
}

/** Notes where the remotes' refs were, for those that a fetch has moved or deleted. */
export function noteFetch(before: CloneState, after: CloneState): void {
  const moved = [...before.refs]
    .map(([ref, id]) => ({ id, ref }))
    .filter(({ ref }) => ref.startsWith('refs/remotes/') || ref.startsWith(REMOTE_TAGS))
    .filter(
      ({ id, ref }) => !id.startsWith('ref:') && !ref.endsWith('^{}') && after.refs.get(ref) !== id,
    );
  noteSightings(after, moved);
}

/** The remote refs that count for a branch; for a detached head, all of them. */
function remoteRefsFor(clone: CloneState, branch?: string): string[] {
  if (branch !== undefined)
    return [upstreamOf(clone, branch)?.ref ?? `refs/remotes/origin/${branch}`];
  return listFilesUnder(path.join(clone.commonDir, 'logs/refs/remotes')).map(
    (name) => `refs/remotes/${name}`,
  );
}

function madeHere(clone: CloneState, branch?: string): Set<string> {
  const refs = [
    'HEAD',
    ...(branch === undefined ? [] : [`refs/heads/${branch}`]),
    ...remoteRefsFor(clone, branch),
  ];
  const entries = refs.flatMap((ref) => reflogOf(clone, ref));
  return new Set(entries.filter(({ message }) => MADE_HERE.test(message)).map(({ to }) => to));
}

/** The commits that a remote is known to have had. */
function onceServed(clone: CloneState, branch?: string): string[] {
  const refs = remoteRefsFor(clone, branch);
  const own = reflogOf(clone, branch === undefined ? 'HEAD' : `refs/heads/${branch}`);
  const ids = [
    ...refs.flatMap((ref) => reflogOf(clone, ref)).flatMap(({ from, to }) => [from, to]),
    ...sightingsOf(clone).flatMap(({ id, ref }) =>
      branch === undefined || refs.includes(ref) ? [id] : [],
    ),
    ...own
      .filter(({ message }) => TAKEN_FROM_REMOTE.some((form) => form.test(message)))
      .map(({ to }) => to),
    // A lock or a rollback put the head there.
    ...(branch === undefined && clone.heldFrom !== undefined ? [clone.head ?? ''] : []),
  ];
  return [...new Set(ids)].filter((id) => /^[0-9a-f]{40,}$/.test(id) && !/^0+$/.test(id));
}

/** Starts no process. */
export function isMadeHere(clone: CloneState, commit: string, branch?: string): boolean {
  return madeHere(clone, branch).has(commit);
}

/** The commit that the clone started on. */
export function firstCommitOf(clone: CloneState): string | undefined {
  return reflogOf(clone, 'HEAD').find(({ message }) => message.startsWith('clone: '))?.to;
}

/**
 * Whose commits a branch, or else the detached head, has beyond the revisions in `safe`. They are `withdrawn` only where
 * it is known that a remote had them all, and that none was made in this clone.
 */
export async function extraCommits(
  git: Git,
  clone: CloneState,
  branch: string | undefined,
  safe: readonly string[],
): Promise<'none' | 'withdrawn' | 'own'> {
  const tip = branch === undefined ? clone.head : clone.refs.get(`refs/heads/${branch}`);
  if (tip === undefined) return 'none';
  const extra = lines(await git.text(['rev-list', '--ignore-missing', tip, '--not', ...safe]));
  if (extra.length === 0) return 'none';
  const made = madeHere(clone, branch);
  if (extra.some((commit) => made.has(commit))) return 'own';
  const input = onceServed(clone, branch).map((id) => `^${id}\n`);
  const unknown = await git.run(
    ['rev-list', '-1', '--ignore-missing', '--stdin', tip, '--not', ...safe],
    {
      input: input.join(''),
    },
  );
  return unknown.stdout === '' ? 'withdrawn' : 'own';
}

/** As `extraCommits`, for what nothing but a detached head leads to. */
export function unreferencedCommits(git: Git, clone: CloneState): ReturnType<typeof extraCommits> {
  return extraCommits(git, clone, undefined, ['--branches', '--tags', ...FROM_REMOTES]);
}

export function keptRef(commit: string): string {
  return KEPT + commit.slice(0, 12);
}

export async function keepCommit(git: Git, commit: string): Promise<void> {
  await git.run(['update-ref', keptRef(commit), commit]);
}
