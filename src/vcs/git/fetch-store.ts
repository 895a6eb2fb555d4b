import type { CloneState } from './clone-state.js';
import type { Git } from './git.js';
import { cacheLargeFiles } from './lfs-cache.js';
import { cacheClone, cacheFetch } from './object-cache.js';
import { shadowOf } from './shadow.js';

/** Where git keeps what it fetches. */
export interface FetchStore {
  /** The repository that a fetch for a clone writes to. `scratch` is a free, private path. */
  repositoryFor(clone: Git, scratch: string): Promise<Git>;
  afterClone(git: Git, state: CloneState, url: string): Promise<void>;
  afterFetch(git: Git, before: CloneState, after: CloneState, url: string): Promise<void>;
  afterCheckout(git: Git): Promise<void>;
}

/** Fetches into the clone, and passes the objects on to the cache. */
export const LASTING_STORE: FetchStore = {
  repositoryFor: (clone) => Promise.resolve(clone),
  afterClone: cacheClone,
  afterFetch: cacheFetch,
  afterCheckout: cacheLargeFiles,
};

/** The stand-in for a dry run. It leaves the cache, and even the clone's `.git`, as they are. */
export const SHADOW_STORE: FetchStore = {
  repositoryFor: shadowOf,
  afterClone: () => Promise.resolve(),
  afterFetch: () => Promise.resolve(),
  afterCheckout: () => Promise.resolve(),
};
