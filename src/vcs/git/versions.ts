import { isRange } from '../version-request.js';
import { isGone, ORIGIN, REMOTE_TAGS, type CloneState } from './clone-state.js';
import type { Git } from './git.js';

/** A commit, and the branch that is at it, if any. */
export interface Position {
  commit: string;
  branch?: string;
}

export function isCommitId(version: string): boolean {
  return /^[0-9a-f]{7,64}$/.test(version);
}

/** The tip of a local branch, or else of the branch of `origin`. */
export function branchTip({ refs }: CloneState, branch: string): Position | undefined {
  const commit = refs.get(`refs/heads/${branch}`) ?? refs.get(ORIGIN + branch);
  return commit === undefined || branch === 'HEAD' ? undefined : { branch, commit };
}

function tagsUnder({ refs }: CloneState, prefix: string): string[] {
  return [...refs.keys()]
    .filter((ref) => ref.startsWith(prefix) && !ref.endsWith('^{}'))
    .map((ref) => ref.slice(prefix.length));
}

/** The remote's highest tag in a semver range. The tag `1.2` counts as `1.2.0`. */
async function highestTag(clone: CloneState, range: string): Promise<string | undefined> {
  const { default: semver } = await import('semver');
  const remoteTags = tagsUnder(clone, REMOTE_TAGS);
  const tags = remoteTags.length > 0 ? remoteTags : tagsUnder(clone, 'refs/tags/');
  const byVersion = new Map(tags.map((tag) => [tag.replace(/^v?\d+\.\d+$/, '$&.0'), tag]));
  return byVersion.get(semver.maxSatisfying([...byVersion.keys()], range) ?? '');
}

function detachedAt(commit: string | undefined): Position | undefined {
  return commit === undefined ? undefined : { commit };
}

/** The remote's tag of that name, or else the clone's own. */
function tagRef({ refs }: CloneState, name: string): string {
  return refs.has(REMOTE_TAGS + name) ? REMOTE_TAGS + name : `refs/tags/${name}`;
}

/** The commit for a tag, a commit id, or a longer name such as `origin/main` or `refs/tags/v1`. */
export async function findCommit(
  git: Git,
  clone: CloneState,
  name: string,
): Promise<string | undefined> {
  const tag = tagRef(clone, name.replace(/^refs\/tags\//, ''));
  const remoteBranch = ORIGIN + name.replace(/^(origin|refs\/heads)\//, '');
  if (clone.refs.has(tag)) return clone.refs.get(`${tag}^{}`) ?? git.commitOf(tag);
  if (name.includes('/') && clone.refs.has(remoteBranch)) return git.commitOf(remoteBranch);
  if (!isCommitId(name)) return undefined;
  if (clone.head?.startsWith(name)) return clone.head;
  // git also takes the name of a branch for a commit.
  const commit = await git.commitOf(name);
  return commit?.startsWith(name) ? commit : undefined;
}

/**
 * Looks a version up in the order of `git checkout`: a local branch, a tag, a remote branch, a
 * commit. Last, the version is taken as a range over the tags.
 */
export async function findVersion(
  git: Git,
  clone: CloneState,
  version: string,
): Promise<Position | undefined> {
  const { refs, head, defaultBranch } = clone;
  if (version === 'HEAD' && defaultBranch !== undefined) return branchTip(clone, defaultBranch);

  const tag = tagRef(clone, version);
  const tagged = refs.get(`${tag}^{}`) ?? refs.get(tag);
  const tip = branchTip(clone, version);
  const isLocalBranch = refs.has(`refs/heads/${version}`) && !isGone(clone, version);
  if (tip && (tagged === undefined || isLocalBranch)) return tip;

  // Comparing with the head first saves a process for a clone that is in place.
  if (tagged !== undefined) {
    if (tagged === head) return { commit: head };
    return isRange(version) ? undefined : detachedAt(await git.commitOf(tag));
  }
  if (isCommitId(version)) {
    return detachedAt(head?.startsWith(version) ? head : await git.commitOf(version));
  }
  const commit = isRange(version) ? undefined : await git.commitOf(version);
  if (commit !== undefined) return { commit };
  const best = await highestTag(clone, version);
  return best === undefined ? undefined : findVersion(git, clone, best);
}

export async function isAt(
  git: Git,
  clone: CloneState,
  version: string | undefined,
): Promise<boolean> {
  if (version === undefined) return false;
  if (clone.branch === undefined) {
    const found = await findVersion(git, clone, version);
    return found?.commit === clone.head;
  }
  const branch = version === 'HEAD' ? (clone.defaultBranch ?? clone.branch) : version;
  return clone.branch === branch;
}
