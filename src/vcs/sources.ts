import path from 'node:path';
import pLimit, { type LimitFunction } from 'p-limit';
import { TueError } from '../base/error.js';
import type { Host } from '../host/process.js';
import { isSameRepository } from './git-url.js';
import { Source } from './source.js';

export interface SourcesOptions {
  staging: string;
  jobs: number;
  dryRun: boolean;
  sparse: boolean;
}

/** The repositories of one run, by the path of their clone. */
export class Sources {
  private readonly byPath = new Map<string, Source>();
  private readonly running = new Map<Source, Promise<unknown>>();
  private readonly limit: LimitFunction;
  private finished = 0;
  onProgress?: (finished: number, known: number) => void;

  constructor(
    private readonly host: Host,
    private readonly options: SourcesOptions,
  ) {
    this.limit = pLimit(options.jobs);
  }

  /** Two repositories for one path are kept apart here; `at` refuses the second. */
  private sourceOf(url: string, place: string): Source {
    const first = this.byPath.get(place);
    const key = first && !isSameRepository(first.options.url, url) ? `${place}\0${url}` : place;
    const { dryRun, sparse } = this.options;
    const staging = path.join(this.options.staging, `${this.byPath.size}`);
    const source =
      this.byPath.get(key) ??
      new Source(this.host, { url, path: place, staging, dryRun: dryRun || key !== place, sparse });
    this.byPath.set(key, source);
    return source;
  }

  at(url: string, place: string): Source {
    const source = this.sourceOf(url, place);
    const first = this.byPath.get(place);
    if (source === first) return source;
    throw new TueError('source', `${place} is wanted for both ${first?.options.url} and ${url}`, {
      hint: "Give one of them another 'path'.",
    });
  }

  /** Work on many repositories at a time. Only a repository's first piece of work, its fetch, takes one of the jobs. */
  async inParallel<Result>(url: string, place: string, work: (source: Source) => Promise<Result>): Promise<Result> {
    const source = this.sourceOf(url, place);
    const first = this.running.get(source);
    if (first) return first.then(() => work(source));
    const result = this.limit(() => work(source));
    const report = (): void => this.onProgress?.(++this.finished, this.running.size);
    this.running.set(source, result.then(report, report));
    return result;
  }
}
