import { TueError } from '../../base/error.js';
import { ORIGIN, readClone, REMOTE_TAGS, type CloneState } from '../../vcs/git/clone-state.js';
import { remotesOf, type Remote } from '../../vcs/git/remotes.js';
import { isSameRepository } from '../../vcs/url.js';
import type { Git } from '../../vcs/git/git.js';
import { decideMove, makeMove, noteOn } from '../../vcs/git/move.js';
import { findVersion } from '../../vcs/git/versions.js';
import { fetchRemote } from '../../vcs/git/fetch.js';
import { updateSubmodules } from '../../vcs/git/submodules.js';

/** The remote of a clone that has this URL, unless that is `origin`. */
export async function forkWith(git: Git, url: string): Promise<Remote | undefined> {
  const remote = remotesOf(await readClone(git)).find((one) => isSameRepository(one.url, url));
  return remote?.name === 'origin' ? undefined : remote;
}

/** The rules for a move know only `origin`, so this gives the remote's branches that name. */
function asOrigin(clone: CloneState, remote: string): CloneState {
  const prefix = `refs/remotes/${remote}/`;
  const refs = new Map(
    [...clone.refs].filter(([ref]) => !ref.startsWith(ORIGIN) && !ref.startsWith(REMOTE_TAGS)),
  );
  for (const [ref, id] of clone.refs) {
    if (ref.startsWith(prefix)) refs.set(ORIGIN + ref.slice(prefix.length), id);
  }
  return { ...clone, refs };
}

/** Updates a clone from another remote, and leaves `origin` as it is. Returns the obstacles. */
export async function updateFromFork(
  git: Git,
  { name, url }: Remote,
  version?: string,
): Promise<string[]> {
  await fetchRemote(git, name);
  const real = await readClone(git);
  const clone = version === undefined ? real : asOrigin(real, name);
  if (version !== undefined && !(await findVersion(git, clone, version))) {
    throw new TueError('source', `${url} has no branch, tag or commit '${version}'`);
  }
  const move = await decideMove(git, clone, { version });
  const { to, obstacle } = move;
  if (to) await makeMove(git, clone, { ...to, remote: name });
  const note = noteOn(clone, move);
  if (note !== undefined) git.host.reporter.info(`${git.dir}: ${note}`);
  const hasNewUrls = move.changed.has('.gitmodules');
  const inSubmodules = clone.operation ? [] : await updateSubmodules(git, { hasNewUrls });
  return obstacle === undefined ? inSubmodules : [obstacle, ...inSubmodules];
}
