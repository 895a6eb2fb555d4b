// What a remote has, and whether a fetch from it would change a clone.
import { lines } from '../../base/text.js';
import type { CloneState } from './clone-state.js';
import type { FetchSettings } from './fetch-settings.js';
import type { Git } from './git.js';

/** The answer of a clone's `origin` to `git ls-remote`. */
export interface Listing extends FetchSettings {
  /** An id for each name at the remote. `NAME^{}` is what an annotated tag leads to. */
  refs: Map<string, string>;
}

/** Full names on both sides, and a destination that is no local branch. */
const PLAIN_REFSPEC = /^\+?((?:refs\/|HEAD\*)[^:]*):(refs\/(?!heads\/)[^:]+)$/;
/** Stands for bytes that are not UTF-8, so two such names may look the same. */
const UNREADABLE = '\uFFFD';

/** Reads the output of `git ls-remote`. Undefined if a line is not understood. */
export function parseRefs(text: string): Listing['refs'] | undefined {
  if (text.includes(UNREADABLE)) return undefined;
  const refs = new Map<string, string>();
  for (const line of lines(text)) {
    const [, id, name] = /^([0-9a-f]{40,})\t(\S+)$/.exec(line) ?? [];
    if (id === undefined || name === undefined) return undefined;
    refs.set(name, id);
  }
  return refs;
}

function isPeeled(name: string): boolean {
  return name.endsWith('^{}');
}

/** What the `*` of a pattern stands for in a name. Undefined if the name does not match. */
function matchOf(pattern: string, name: string): string | undefined {
  if (!pattern.includes('*')) return name === pattern ? '' : undefined;
  const [start = '', end = ''] = pattern.split('*');
  const isMatch = name.startsWith(start) && name.slice(start.length).endsWith(end);
  return isMatch ? name.slice(start.length, name.length - end.length) : undefined;
}

/** Whether `git fetch --prune` would neither write nor delete a ref. False in case of doubt. */
function hasSameRefs(clone: CloneState, remote: Listing, refspecs: readonly string[]): boolean {
  const destinations: string[] = [];
  const served = new Set<string>();
  for (const refspec of refspecs) {
    const [, from, to] = PLAIN_REFSPEC.exec(refspec) ?? [];
    if (from === undefined || to === undefined) return false;
    if (!from.includes('*') && !remote.refs.has(from)) return false;
    destinations.push(to);
    for (const [name, id] of remote.refs) {
      const match = matchOf(from, name);
      if (match === undefined || isPeeled(name)) continue;
      const ref = to.replace('*', () => match);
      if (clone.refs.get(ref) !== id) return false;
      served.add(ref);
    }
  }
  const isPruned = ([ref, id]: [string, string]): boolean => {
    if (served.has(ref) || isPeeled(ref) || id.startsWith('ref:')) return false;
    return destinations.some((pattern) => matchOf(pattern, ref) !== undefined);
  };
  return ![...clone.refs].some(isPruned);
}

/** A fetch also takes each tag that the clone lacks, if the clone has what the tag leads to. */
async function mayBringTags(git: Git, clone: CloneState, remote: Listing): Promise<boolean> {
  if (remote.tagOption === '--no-tags') return false;
  if (remote.tagOption !== undefined) return true;
  const isNewTag = ([name]: [string, string]): boolean =>
    name.startsWith('refs/tags/') && !clone.refs.has(name.replace(/\^\{\}$/, ''));
  const ids = [...remote.refs].filter(isNewTag).map(([, id]) => `${id}\n`);
  if (ids.length === 0) return false;
  // A partial clone would download each object that it is asked about.
  if (clone.config.has('remote.origin.promisor')) return true;
  const { status, stdout } = await git.attempt(['cat-file', '--batch-check'], {
    input: ids.join(''),
    variables: { GIT_ALLOW_PROTOCOL: 'none' },
  });
  return status !== 0 || !lines(stdout).every((line) => line.endsWith(' missing'));
}

/** Whether a fetch of the configured and the `added` refspecs is sure to change nothing. */
export async function isCurrent(
  git: Git,
  clone: CloneState,
  remote: Listing,
  added: readonly string[],
): Promise<boolean> {
  if (!hasSameRefs(clone, remote, [...remote.refspecs, ...added])) return false;
  return !(await mayBringTags(git, clone, remote));
}
