// The remotes of a clone, and what they had at the last fetch. Nothing here uses the network.
import { lines } from '../../base/text.js';
import { REMOTE_TAGS, upstreamOf, type CloneState } from './clone-state.js';
import type { Git } from './git.js';

export interface Remote {
  name: string;
  url: string;
}

/** `origin` comes first and then `upstream`, as in vcstool. */
export function remotesOf({ config }: CloneState): Remote[] {
  const remotes: Remote[] = [];
  for (const [key, url] of config) {
    const name = /^remote\.(.+)\.url$/.exec(key)?.[1];
    if (name !== undefined) remotes.push({ name, url });
  }
  const priority = ({ name }: Remote): number => ['upstream', 'origin'].indexOf(name);
  return remotes.sort((one, other) => priority(other) - priority(one));
}

export function remotesWith(clone: CloneState, branch: string): Remote[] {
  if (branch === 'HEAD') return [];
  return remotesOf(clone).filter(({ name }) => clone.refs.has(`refs/remotes/${name}/${branch}`));
}

/** Counts the commits of the head that are on no remote. */
export async function countUnpushed(git: Git, { head, refs }: CloneState): Promise<number> {
  const isRemoteTip = [...refs].some(([ref, id]) => id === head && ref.startsWith('refs/remotes/'));
  if (head === undefined || isRemoteTip) return 0;
  const pushed = ['--remotes', `--glob=${REMOTE_TAGS}*`];
  return Number(await git.text(['rev-list', '--count', head, '--not', ...pushed]));
}

/** Where other people can get what a clone has checked out. */
export interface Publication {
  url?: string;
  /** The name that the branch has at that URL. */
  branch?: string;
  /** Describes what other people cannot get. */
  lacking?: string;
}

async function refsContaining(git: Git, commit: string | undefined): Promise<string[]> {
  if (commit === undefined) return [];
  return lines(await git.text(['for-each-ref', '--format=%(refname)', `--contains=${commit}`]));
}

/** For the current branch, or with `exact` for the current commit. */
export async function publicationOf(
  git: Git,
  clone: CloneState,
  exact: boolean,
): Promise<Publication> {
  const { branch, head } = clone;
  const remotes = remotesOf(clone);
  const refsWithHead = await refsContaining(git, head);
  const isUnder = (prefix: string): boolean => refsWithHead.some((ref) => ref.startsWith(prefix));
  const remoteWithHead = remotes.find(({ name }) => isUnder(`refs/remotes/${name}/`));
  const likeliestUrl = (remoteWithHead ?? remotes[0])?.url;
  if (exact || branch === undefined) {
    // A clone does not note where a tag came from, so a tag counts as the first remote's.
    const isTagged = isUnder('refs/tags/') || isUnder(REMOTE_TAGS);
    if (remoteWithHead || isTagged) return { url: likeliestUrl };
    return { url: likeliestUrl, lacking: 'its commit is on no remote' };
  }

  const upstream = upstreamOf(clone, branch);
  const followed = remotes.find(({ name }) => name === upstream?.remote);
  const withBranch = remotesWith(clone, branch);
  const remote = withBranch.find(({ name }) => name === followed?.name) ?? withBranch[0];
  if (remote) {
    const unpushed = `its branch ${branch} has commits that are on no remote`;
    return { url: remote.url, branch, lacking: remoteWithHead ? undefined : unpushed };
  }
  if (followed && upstream && refsWithHead.includes(upstream.ref)) {
    const nameThere = upstream.ref.slice(`refs/remotes/${followed.name}/`.length);
    return { url: followed.url, branch: nameThere };
  }
  return { url: likeliestUrl, branch, lacking: `its branch ${branch} is on no remote` };
}
