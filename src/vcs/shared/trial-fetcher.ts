import path from 'node:path';
import { failureOrRethrow } from '../../base/error.js';
import { Queue } from '../../base/queue.js';
import { copy, isDirectory, moveDirectory, readBytes, realPath, remove } from '../../host/files.js';
import type { Host } from '../../host/process.js';
import type {
  CheckoutResult,
  Fetcher,
  FetcherOptions,
  FileToRead,
  Preview,
  Source,
  Version,
} from '../source.js';
import { isSameRepository } from '../url.js';
import { recipeVersionOf, type VersionRequest } from '../version-request.js';
import { refuseOccupied } from './placement.js';

/** The outcome of trying a request. */
interface Trial {
  /** The folder that has the files as they will be. */
  dir: string;
  change?: CheckoutResult['change'];
  obstacles: string[];
}

/**
 * The fetcher for a source that cannot fetch without changing its files.
 * A preview tries the request in the staging folder: on a copy, or as a new checkout.
 */
export class TrialFetcher implements Fetcher {
  private readonly queue = new Queue();
  private last?: { key: string; trial: Promise<Trial> };

  constructor(
    private readonly source: Source,
    private readonly host: Host,
    readonly options: FetcherOptions,
  ) {}

  preview(request: VersionRequest, folder = '', file?: FileToRead): Promise<Preview> {
    return this.queue.run(async () => {
      const key = JSON.stringify(request);
      if (this.last?.key !== key) this.last = { key, trial: this.tryOut(request) };
      const { dir, change, obstacles } = await this.last.trial;
      const readFrom = path.join(dir, folder);
      return {
        changes: change !== undefined,
        hasFolder: isDirectory(readFrom),
        readFrom,
        obstacles,
        file: file && readBytes(path.join(readFrom, file.name), file.limit),
      };
    });
  }

  checkout(request: VersionRequest): Promise<CheckoutResult> {
    return this.queue.run(async () => {
      const key = JSON.stringify(request);
      const result = await this.apply(request, await this.successfulTrial(key));
      const outcome = { dir: this.options.path, obstacles: result.obstacles };
      this.last = { key, trial: Promise.resolve(outcome) };
      return result;
    });
  }

  /** A failed trial does not count: an earlier step of the run may have given access since. */
  private async successfulTrial(key: string): Promise<Trial | undefined> {
    if (this.last?.key !== key) return undefined;
    try {
      return await this.last.trial;
    } catch (error) {
      failureOrRethrow(error);
      return undefined;
    }
  }

  private async tryOut(request: VersionRequest): Promise<Trial> {
    const { source, host, options } = this;
    const { path: place, staging } = options;
    remove(staging);
    if (!source.detect(place)) {
      refuseOccupied(place, source.type);
      await source.create(host, staging, options, request);
      return { dir: staging, change: 'cloned', obstacles: [] };
    }
    const before = await source.version(host, place);
    const version = this.versionIsFolder ? recipeVersionOf(request) : request.version;
    const isAtRevision = version !== undefined && version === before.revision;
    if (isAtRevision && isSameRepository(before.url ?? '', options.url)) {
      return { dir: place, obstacles: [] };
    }
    copy(realPath(place) ?? place, staging);
    const { change, obstacles } = await this.update(staging, request, before);
    return { dir: staging, change, obstacles };
  }

  private async apply(request: VersionRequest, trial?: Trial): Promise<CheckoutResult> {
    const { source, host, options } = this;
    const place = options.path;
    if (source.detect(place)) {
      const isUpToDate = trial && !trial.change && trial.obstacles.length === 0;
      if (isUpToDate) return { obstacles: [] };
      return this.update(place, request, await source.version(host, place));
    }
    refuseOccupied(place, source.type);
    if (trial?.change === 'cloned') moveDirectory(trial.dir, realPath(place) ?? place);
    else await source.create(host, place, options, request);
    return { change: 'cloned', obstacles: [] };
  }

  private async update(
    dir: string,
    request: VersionRequest,
    before: Version,
  ): Promise<CheckoutResult> {
    const hadOtherFolder = await this.holdsOtherFolder(dir, request);
    const obstacles = await this.source.update(this.host, dir, this.options, request);
    const after = await this.source.version(this.host, dir);
    const hasNewUrl = before.url !== after.url;
    const hasNewFolder = hadOtherFolder && !(await this.holdsOtherFolder(dir, request));
    const hasMoved = before.revision !== after.revision || hasNewUrl || hasNewFolder;
    return {
      change: hasMoved ? 'updated' : undefined,
      formerUrl: hasNewUrl ? before.url : undefined,
      obstacles,
    };
  }

  /** The version of an archive names a folder in it, and can change while the revision stays. */
  private get versionIsFolder(): boolean {
    return this.source.folderTaken !== undefined;
  }

  private async holdsOtherFolder(dir: string, request: VersionRequest): Promise<boolean> {
    const folder = recipeVersionOf(request);
    if (!this.versionIsFolder || folder === undefined) return false;
    return !(await this.source.isAt(this.host, dir, folder));
  }
}
