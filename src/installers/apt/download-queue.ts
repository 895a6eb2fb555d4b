import path from 'node:path';
import { freeSpaceIn } from '../../host/file-operations.js';
import { makeDirectory, remove, stat } from '../../host/files.js';
import { isInAnyRoot } from '../../host/root/place.js';
import { isRoot } from '../../host/user.js';
import type { Background } from '../background.js';
import { asOptions, type AptPrograms } from './programs.js';
import type { RemoteFile } from './remote-files.js';

export const APT_HELPER = '/usr/lib/apt/apt-helper';

/** A download waits for each file's first byte. The other downloads keep the line busy meanwhile. */
const PARALLEL_DOWNLOADS = 4;
/** A batch waits for the portions that have begun, so a portion is small. */
const PORTION_BYTES = 4 * 2 ** 20;
const PORTION_FILES = 50;
/** A file also needs room in apt's archives folder, and for its unpacked content. */
const ROOM_FACTOR = 5;

function bytesOf(files: readonly RemoteFile[]): number {
  return files.reduce((sum, { bytes }) => sum + bytes, 0);
}

/** Downloads package files with apt's own transports and settings. Each file is named by its SHA-256. */
export class DownloadQueue {
  readonly dir: string;
  private waiting: RemoteFile[] = [];
  /** The hashes of the files that were ever queued, or that a batch has claimed. */
  private readonly seen = new Set<string>();
  /** By hash: the download that has begun for a file. */
  private readonly downloads = new Map<string, Promise<void>>();
  private runningCount = 0;
  private folder?: Promise<void>;

  constructor(
    private readonly programs: AptPrograms,
    private readonly background: Background,
  ) {
    this.dir = path.join(background.dir, 'apt');
  }

  /** Whether the line stays busy for a while without more files. */
  get hasBacklog(): boolean {
    return bytesOf(this.waiting) > PARALLEL_DOWNLOADS * PORTION_BYTES;
  }

  add(files: readonly RemoteFile[]): void {
    for (const file of files) {
      if (!this.seen.has(file.sha256)) this.waiting.push(file);
      this.seen.add(file.sha256);
    }
    this.startPortions();
  }

  /** Returns the files that are here, once their downloads have ended. The others are left to the caller. */
  async claim(files: readonly RemoteFile[]): Promise<RemoteFile[]> {
    const hashes = new Set(files.map(({ sha256 }) => sha256));
    for (const hash of hashes) this.seen.add(hash);
    this.waiting = this.waiting.filter(({ sha256 }) => !hashes.has(sha256));
    for (const hash of hashes) await this.downloads.get(hash);
    return this.arrived(files);
  }

  /** The files that are here with their whole size. Their hashes may not be verified yet. */
  arrived(files: readonly RemoteFile[]): RemoteFile[] {
    return files.filter(({ sha256, bytes }) => stat(path.join(this.dir, sha256))?.size === bytes);
  }

  discard(files: readonly RemoteFile[]): void {
    for (const { sha256 } of files) remove(path.join(this.dir, sha256));
  }

  private startPortions(): void {
    while (this.runningCount < PARALLEL_DOWNLOADS && this.waiting.length > 0) {
      const portion = this.takePortion();
      this.runningCount++;
      const download = this.background.start(() => this.download(portion));
      for (const { sha256 } of portion) this.downloads.set(sha256, download);
      void download.then(() => {
        this.runningCount--;
        this.startPortions();
      });
    }
  }

  private takePortion(): RemoteFile[] {
    const portion: RemoteFile[] = [];
    while (
      this.waiting.length > 0 &&
      portion.length < PORTION_FILES &&
      bytesOf(portion) < PORTION_BYTES
    ) {
      portion.push(...this.waiting.splice(0, 1));
    }
    return portion;
  }

  /** Under root, apt downloads as the user `_apt` if that user may write to the folder. */
  private async makeFolder(): Promise<void> {
    makeDirectory(this.dir);
    if (isRoot() && !isInAnyRoot()) await this.background.attempt(['chown', '_apt', this.dir]);
  }

  private async download(files: readonly RemoteFile[]): Promise<void> {
    await (this.folder ??= this.makeFolder());
    if (freeSpaceIn(this.dir) < ROOM_FACTOR * bytesOf([...files, ...this.waiting])) return;
    const options = [...this.programs.networkFlags(), ...asOptions(['Acquire::Retries=0'])];
    // The paths are relative, because `_apt` may not enter the folders above.
    const items = files.flatMap(({ url, sha256 }) => [url, `./${sha256}`, `SHA256:${sha256}`]);
    await this.background.attempt([APT_HELPER, ...options, 'download-file', ...items], {
      cwd: this.dir,
    });
  }
}
