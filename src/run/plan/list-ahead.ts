// Which remotes a run asks for their refs, before it has read any recipe.
import { reachable } from '../../base/graph.js';
import type { Environment } from '../../environment/environment.js';
import { recordedEdges } from '../../environment/records/installed.js';
import { unlessFailing } from '../../host/memo.js';
import type { Host } from '../../host/process.js';
import type { State } from '../../schema/state.js';
import { gitDirOf } from '../../vcs/git/clone-state.js';
import { originUrlFromFile } from '../../vcs/git/config.js';
import type { CloneToList } from '../../vcs/git/listings.js';
import { isCommitId } from '../../vcs/git/versions.js';
import { isSsh } from '../../vcs/shared/transport.js';
import { preferredUrl } from '../../vcs/url.js';
import type { RunRequest } from '../request.js';

/** Listings that start after the pull save only CPU time, and a clone that is behind waits twice. */
const FEWEST_AFTER_TARGETS = 10;

export interface ClonesToList {
  beforeTargets: CloneToList[];
  /** SSH waits for the pull, whose connection it may share. That saves logins. */
  afterTargets: CloneToList[];
}

/** The checkouts that the request led to in earlier runs, apart from those at a pinned commit. */
function recordedCheckouts(environment: Environment, state: State, request: RunRequest): string[] {
  const { command, patterns } = request;
  const reachesAll = command === 'update' && patterns.length === 0;
  const reached = reachesAll ? undefined : reachable(recordedEdges(environment), patterns);
  const checkouts = Object.entries(state.wants)
    .filter(([target]) => reached?.has(target) ?? true)
    .flatMap(([, requirements]) => requirements.filter(({ kind }) => kind === 'checkout'));
  const pinned = checkouts.filter(({ version = '' }) => isCommitId(version));
  const dirs = new Set(checkouts.map(({ name }) => name));
  for (const { name } of pinned) dirs.delete(name);
  return [...dirs];
}

/** Undefined for a clone with unusual settings, and for a checkout of another type. */
function plainOriginOf(dir: string): string | undefined {
  return unlessFailing(() => originUrlFromFile(gitDirOf(dir)));
}

export function clonesToList(
  environment: Environment,
  state: State,
  request: RunRequest,
  host: Host,
): ClonesToList {
  const mayList = !host.offline && !request.held;
  const clones: CloneToList[] = [];
  for (const dir of mayList ? recordedCheckouts(environment, state, request) : []) {
    const url = plainOriginOf(dir);
    if (url !== undefined && url === preferredUrl(url, host.variables)) clones.push({ dir, url });
  }
  const overSsh = clones.filter(({ url }) => isSsh(url));
  return {
    beforeTargets: clones.filter(({ url }) => !isSsh(url)),
    afterTargets: overSsh.length < FEWEST_AFTER_TARGETS ? [] : overSsh,
  };
}
