import { lines } from '../../base/text.js';
import { REMOTE_TAGS, upstreamOf, type CloneState } from './clone-state.js';
import type { Git } from './git.js';

export interface Remote {
  name: string;
  url: string;
}

/** `origin` first, then `upstream`, as vcstool prefers them. */
export function remotesOf({ config }: CloneState): Remote[] {
  const rank = ({ name }: Remote): number => ['upstream', 'origin'].indexOf(name);
  return [...config]
    .flatMap(([key, url]) =>
      /^remote\..+\.url$/.test(key) ? [{ name: key.slice(7, -4), url }] : [],
    )
    .sort((one, other) => rank(other) - rank(one));
}

/** As of the last fetch. */
export function remotesWith(clone: CloneState, branch: string): Remote[] {
  return branch === 'HEAD'
    ? []
    : remotesOf(clone).filter(({ name }) => clone.refs.has(`refs/remotes/${name}/${branch}`));
}

/** How many commits of the head are on no remote. Where a remote's branch is at the head, this starts no process. */
export async function countUnpushed(git: Git, { head, refs }: CloneState): Promise<number> {
  if (
    head === undefined ||
    [...refs].some(([ref, id]) => id === head && ref.startsWith('refs/remotes/'))
  )
    return 0;
  return Number(
    await git.text(['rev-list', '--count', head, '--not', '--remotes', `--glob=${REMOTE_TAGS}*`]),
  );
}

export interface Publication {
  url?: string;
  /** The name that the branch has there. */
  branch?: string;
  /** What of it nobody else can get. */
  lacking?: string;
}

/** Where others can get the current branch, or with `exact` the current commit. */
export async function publicationOf(
  git: Git,
  clone: CloneState,
  exact: boolean,
): Promise<Publication> {
  const { branch, head } = clone;
  const remotes = remotesOf(clone);
  const listing = ['for-each-ref', '--format=%(refname)', `--contains=${head}`];
  const holding = head === undefined ? [] : lines(await git.text(listing));
  const holder = remotes.find(({ name }) =>
    holding.some((ref) => ref.startsWith(`refs/remotes/${name}/`)),
  );
  const fallback = (holder ?? remotes[0])?.url;
  if (exact || branch === undefined) {
    // A clone does not note where a tag came from, so it counts as the first remote's.
    const isTagged = holding.some(
      (ref) => ref.startsWith('refs/tags/') || ref.startsWith(REMOTE_TAGS),
    );
    return {
      url: fallback,
      lacking: holder || isTagged ? undefined : 'its commit is on no remote',
    };
  }
  const upstream = upstreamOf(clone, branch);
  const followed = remotes.find(({ name }) => name === upstream?.remote);
  const having = remotesWith(clone, branch);
  const remote = having.find(({ name }) => name === followed?.name) ?? having[0];
  if (remote)
    return {
      url: remote.url,
      branch,
      lacking: holder ? undefined : `its branch ${branch} has commits that are on no remote`,
    };
  if (followed && upstream && holding.includes(upstream.ref))
    return {
      url: followed.url,
      branch: upstream.ref.slice(`refs/remotes/${followed.name}/`.length),
    };
  return { url: fallback, branch, lacking: `its branch ${branch} is on no remote` };
}
