import path from 'node:path';
import pLimit, { type LimitFunction } from 'p-limit';
import { TueError } from '../base/error.js';
import { isInside } from '../host/paths.js';
import type { Host } from '../host/process.js';
import { ClientSource } from './client-source.js';
import type { VcsType } from './client.js';
import { clientFor, isInstalled } from './clients.js';
import { isClone, readClone } from './git/clone-state.js';
import { isSameRepository, preferredUrl } from './url.js';
import { Git } from './git/git.js';
import { Source } from './git/source.js';

export interface SourcesOptions {
  staging: string;
  jobs: number;
  dryRun: boolean;
  sparse: boolean;
}

export type AnySource = Source | ClientSource;

/** How a repository is fetched. Without a type, it is git's. */
export interface Method {
  type?: VcsType;
  sha256?: string;
  shallow?: boolean;
}

/** The repositories of one run, by the path of their clone. */
export class Sources {
  private readonly byPath = new Map<string, AnySource>();
  private readonly running = new Map<AnySource, Promise<unknown>>();
  private readonly ahead = new Map<string, { source: Source; fetched: Promise<unknown> }>();
  private readonly limit: LimitFunction;
  private finished = 0;
  onProgress?: (finished: number, known: number) => void;

  constructor(
    private readonly host: Host,
    private readonly options: SourcesOptions,
  ) {
    this.limit = pLimit(options.jobs);
  }

  /**
   * Starts on a clone that an earlier run wanted, where the graph would reach it only after other fetches. One that may be
   * wanted at anything but its branch is left: it may need its tags fetched too, or no fetch at all.
   */
  async fetchAhead(place: string, versions: readonly string[]): Promise<void> {
    const state = isClone(place) ? await readClone(new Git(this.host, place)) : undefined;
    const url = state?.config.get('remote.origin.url');
    if (state?.branch === undefined || url === undefined || this.byPath.has(place)) return;
    if (
      versions.some((version) => version !== state.branch) ||
      url !== preferredUrl(url, this.host.variables)
    )
      return;
    const staging = path.join(this.options.staging, `ahead-${this.ahead.size}`);
    const source = new Source(this.host, { ...this.options, url, path: place, staging });
    this.ahead.set(place, {
      source,
      fetched: this.limit(() => source.fetchAhead(state)).catch(() => undefined),
    });
  }

  async settled(): Promise<void> {
    for (const { fetched } of this.ahead.values()) await fetched;
  }

  canSee({ type = 'git' }: Method): boolean {
    return type === 'git' || isInstalled(clientFor(type), this.host);
  }

  /** Two repositories for one path are kept apart here; `at` refuses the second. */
  private sourceOf(
    url: string,
    place: string,
    { type = 'git', sha256, shallow }: Method,
  ): AnySource {
    const first = this.byPath.get(place);
    const key = first && !isSameRepository(first.options.url, url) ? `${place}\0${url}` : place;
    const { dryRun, sparse } = this.options;
    const staging = path.join(this.options.staging, `${this.byPath.size}`);
    const nested = (): string[] =>
      [...this.byPath.keys()].filter((other) => other !== place && isInside(other, place));
    const options = {
      url,
      path: place,
      staging,
      dryRun: dryRun || key !== place,
      sparse,
      sha256,
      shallow,
      nested,
    };
    const source =
      this.byPath.get(key) ??
      [this.ahead.get(key)?.source].find((one) => type === 'git' && one?.options.url === url) ??
      (type === 'git'
        ? new Source(this.host, options)
        : new ClientSource(this.host, options, clientFor(type)));
    this.byPath.set(key, source);
    return source;
  }

  at(url: string, place: string, method: Method = {}): AnySource {
    const source = this.sourceOf(url, place, method);
    const first = this.byPath.get(place);
    if (source === first) return source;
    throw new TueError('source', `${place} is wanted for both ${first?.options.url} and ${url}`, {
      hint: "Give one of them another 'path'.",
    });
  }

  /** Work on many repositories at a time. Only a repository's first piece of work, its fetch, takes one of the jobs. */
  async inParallel<Result>(
    url: string,
    place: string,
    work: (source: AnySource) => Promise<Result>,
    method: Method = {},
  ): Promise<Result> {
    const source = this.sourceOf(url, place, method);
    const first = this.running.get(source);
    if (first) return first.then(() => work(source));
    const early = this.ahead.get(place)?.fetched;
    const result = early ? early.then(() => work(source)) : this.limit(() => work(source));
    const report = (): void => this.onProgress?.(++this.finished, this.running.size);
    this.running.set(source, result.then(report, report));
    return result;
  }
}
