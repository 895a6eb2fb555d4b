import path from 'node:path';
import { failureOrRethrow } from '../base/error.js';
import { Queue } from '../base/queue.js';
import { copy, isDirectory, moveDirectory, readBytes, realPath, remove } from '../host/files.js';
import type { Host } from '../host/process.js';
import type { Client, Version, Wanted } from './client.js';
import { refuseOccupied } from './common.js';
import { isSameRepository } from './url.js';
import type { Wish } from './git/move.js';
import type { CheckoutResult, Preview, SourceOptions } from './git/source.js';

interface Trial {
  wanted: Wanted;
  /** Where the files are as they will be. */
  dir: string;
  change?: CheckoutResult['change'];
  obstacles: string[];
}

/** As `Source` is for git. These clients cannot fetch without moving files, so a preview updates a copy. */
export class ClientSource {
  private readonly queue = new Queue();
  private tried?: { key: string; trial: Promise<Trial> };

  constructor(
    private readonly host: Host,
    readonly options: SourceOptions & { sha256?: string },
    private readonly client: Client,
  ) {}

  preview(wish: Wish, folder = '', file?: { name: string; limit: number }): Promise<Preview> {
    return this.queue.run(async () => {
      const key = JSON.stringify(wish);
      if (this.tried?.key !== key) this.tried = { key, trial: this.tryOut(wish) };
      const { dir, change, obstacles } = await this.tried.trial;
      const readFrom = path.join(dir, folder);
      const content = file && readBytes(path.join(readFrom, file.name), file.limit);
      return {
        changes: change !== undefined,
        hasFolder: isDirectory(readFrom),
        readFrom,
        obstacles,
        file: content,
      };
    });
  }

  checkout(wish: Wish): Promise<CheckoutResult> {
    return this.queue.run(async () => {
      const key = JSON.stringify(wish);
      // What failed early is tried again: an earlier step may have given access.
      const trial =
        this.tried?.key === key
          ? await this.tried.trial.catch((error) => void failureOrRethrow(error))
          : undefined;
      const wanted = trial?.wanted ?? (await this.wantedFor(wish));
      const result = await this.apply(wanted, trial);
      this.tried = {
        key,
        trial: Promise.resolve({ wanted, dir: this.options.path, obstacles: result.obstacles }),
      };
      return result;
    });
  }

  private get isArchive(): boolean {
    return this.client.type === 'tar' || this.client.type === 'zip';
  }

  private async apply(wanted: Wanted, trial?: Trial): Promise<CheckoutResult> {
    const { host, client } = this;
    const place = this.options.path;
    if (client.detect(place)) {
      const isSettled = trial && !trial.change && trial.obstacles.length === 0;
      return isSettled ? { obstacles: [] } : this.update(place, wanted);
    }
    refuseOccupied(place, client.type);
    if (trial?.change === 'cloned') moveDirectory(trial.dir, realPath(place) ?? place);
    else await client.checkout(host, place, wanted);
    return { change: 'cloned', obstacles: [] };
  }

  private async update(dir: string, wanted: Wanted, known?: Version): Promise<CheckoutResult> {
    const before = known ?? (await this.client.version(this.host, dir));
    const isAt = (): Promise<boolean> | boolean =>
      !this.isArchive ||
      wanted.version === undefined ||
      this.client.isAt(this.host, dir, wanted.version);
    const wasAt = await isAt();
    const obstacles = await this.client.update(this.host, dir, wanted);
    const after = await this.client.version(this.host, dir);
    // An archive's folder can change while its checksum stays.
    const hasMoved =
      before.revision !== after.revision || before.url !== after.url || (!wasAt && (await isAt()));
    return {
      change: hasMoved ? 'updated' : undefined,
      formerUrl: before.url === after.url ? undefined : before.url,
      obstacles,
    };
  }

  private async wantedFor({ version, held, formerVersion }: Wish): Promise<Wanted> {
    const { host, client } = this;
    const { url, sha256, path: place } = this.options;
    if (held && this.isArchive) return { url, version: held.version, sha256: version };
    // Only Mercurial would stay on the branch that a recipe no longer names.
    const isReleased =
      client.type === 'hg' &&
      version === undefined &&
      formerVersion !== undefined &&
      client.detect(place) &&
      (await client.isAt(host, place, formerVersion));
    return { url, version: isReleased ? 'default' : version, sha256 };
  }

  private async tryOut(wish: Wish): Promise<Trial> {
    const { host, client } = this;
    const { path: place, staging: dir } = this.options;
    const wanted = await this.wantedFor(wish);
    remove(dir);
    if (!client.detect(place)) {
      refuseOccupied(place, client.type);
      await client.checkout(host, dir, wanted);
      return { wanted, dir, change: 'cloned', obstacles: [] };
    }
    const before = await client.version(host, place);
    const isPinned = before.revision !== undefined && before.revision === wanted.version;
    if (isPinned && isSameRepository(before.url ?? '', wanted.url))
      return { wanted, dir: place, obstacles: [] };
    copy(realPath(place) ?? place, dir);
    const { change, obstacles } = await this.update(dir, wanted, before);
    return { wanted, dir, change, obstacles };
  }
}
