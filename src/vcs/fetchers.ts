import path from 'node:path';
import pLimit, { type LimitFunction } from 'p-limit';
import { TueError } from '../base/error.js';
import { isInside } from '../host/paths.js';
import type { Host } from '../host/process.js';
import { isClone, originUrl, readClone } from './git/clone-state.js';
import { SHADOW_STORE, type FetchStore } from './git/fetch-store.js';
import { GitFetcher } from './git/fetcher.js';
import { Git } from './git/git.js';
import type { Listings } from './git/listings.js';
import { isInstalled, sourceFor } from './source-types.js';
import type { Fetcher, SourceSpec } from './source.js';
import { isSameRepository, preferredUrl } from './url.js';

export interface FetchersOptions {
  staging: string;
  /** How many sources are fetched at a time. */
  jobs: number;
  store: FetchStore;
  sparse: boolean;
  listings?: Listings;
}

/** A source, and the path of its checkout. */
type Placed = SourceSpec & { path: string };

interface EarlyFetch {
  fetcher: GitFetcher;
  done: Promise<unknown>;
}

/** The fetchers of one run: one for each checkout. */
export class Fetchers {
  private readonly byPath = new Map<string, Fetcher>();
  private readonly firstWork = new Map<Fetcher, Promise<unknown>>();
  private readonly early = new Map<string, EarlyFetch>();
  private readonly limit: LimitFunction;
  private finished = 0;
  onProgress?: (finished: number, known: number) => void;

  constructor(
    private readonly host: Host,
    private readonly options: FetchersOptions,
  ) {
    this.limit = pLimit(options.jobs);
  }

  /**
   * Starts to fetch a git clone that an earlier run asked for, before the graph reaches it.
   * A clone is skipped if one of the versions is not its branch: it may need tags, or no fetch.
   */
  async fetchAhead(place: string, versions: readonly string[]): Promise<void> {
    if (!isClone(place)) return;
    const state = await readClone(new Git(this.host, place));
    const url = originUrl(state);
    if (state.branch === undefined || url === undefined || this.byPath.has(place)) return;
    const staysOnBranch = versions.every((version) => version === state.branch);
    const keepsUrl = url === preferredUrl(url, this.host.variables);
    if (!staysOnBranch || !keepsUrl) return;

    const { store, sparse, listings } = this.options;
    const staging = path.join(this.options.staging, `ahead-${this.early.size}`);
    const fetcher = new GitFetcher(this.host, {
      url,
      path: place,
      staging,
      store,
      sparse,
      listings,
    });
    const done = this.limit(() => fetcher.fetchAhead(state)).catch(() => undefined);
    this.early.set(place, { fetcher, done });
  }

  /** Waits for every fetch that `fetchAhead` has started. */
  async settled(): Promise<void> {
    for (const { done } of this.early.values()) await done;
  }

  /** Whether the program for a preview is installed. The caller has checked git itself. */
  canSee({ type = 'git' }: SourceSpec): boolean {
    return type === 'git' || isInstalled(sourceFor(type), this.host);
  }

  /** The fetcher that may change a path. Throws if another source came first for that path. */
  at(checkout: Placed): Fetcher {
    const fetcher = this.fetcherOf(checkout);
    const first = this.byPath.get(checkout.path);
    if (fetcher === first) return fetcher;
    const both = `${first?.options.url} and ${checkout.url}`;
    throw new TueError('source', `${checkout.path} is wanted for both ${both}`, {
      hint: "Give one of them another 'path'.",
    });
  }

  /** Works on many checkouts at a time. Only the first work on each, which fetches, takes a job. */
  async inParallel<Result>(
    checkout: Placed,
    work: (fetcher: Fetcher) => Promise<Result>,
  ): Promise<Result> {
    const fetcher = this.fetcherOf(checkout);
    const start = (): Promise<Result> => work(fetcher);
    const first = this.firstWork.get(fetcher);
    if (first) return first.then(start);

    const earlyFetch = this.early.get(checkout.path)?.done;
    const result = earlyFetch ? earlyFetch.then(start) : this.limit(start);
    const report = (): void => this.onProgress?.(++this.finished, this.firstWork.size);
    this.firstWork.set(fetcher, result.then(report, report));
    return result;
  }

  /** A second source for one path is a rival. Its fetcher is kept apart, and only previews. */
  private fetcherOf(checkout: Placed): Fetcher {
    const first = this.byPath.get(checkout.path);
    const isRival = first !== undefined && !isSameRepository(first.options.url, checkout.url);
    const key = isRival ? `${checkout.path}\0${checkout.url}` : checkout.path;
    const store = isRival ? SHADOW_STORE : this.options.store;
    const fetcher =
      this.byPath.get(key) ?? this.earlyFetcher(key, checkout) ?? this.newFetcher(checkout, store);
    this.byPath.set(key, fetcher);
    return fetcher;
  }

  private earlyFetcher(key: string, { type = 'git', url }: SourceSpec): Fetcher | undefined {
    const fetcher = this.early.get(key)?.fetcher;
    return type === 'git' && fetcher?.options.url === url ? fetcher : undefined;
  }

  private newFetcher(checkout: Placed, store: FetchStore): Fetcher {
    const { type, url, sha256, shallow, path: place } = checkout;
    return sourceFor(type).fetcher(this.host, {
      url,
      sha256,
      shallow,
      path: place,
      staging: path.join(this.options.staging, `${this.byPath.size}`),
      store,
      sparse: this.options.sparse,
      listings: this.options.listings,
      nested: () => [...this.byPath.keys()].filter((key) => key !== place && isInside(key, place)),
    });
  }
}
