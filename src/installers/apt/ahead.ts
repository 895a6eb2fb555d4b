import path from 'node:path';
import { isGlob } from '../../base/glob.js';
import { packageFile } from '../../host/paths.js';
import type { Privileges } from '../../host/privileges.js';
import { PLAIN_LOCALE, type Outcome } from '../../host/process.js';
import type { Background } from '../background.js';
import { rejectionsIn } from './complaints.js';
import { APT_HELPER, DownloadQueue } from './download-queue.js';
import { hasLists, situation } from './freshness.js';
import { installedPackages, splitPackage } from './installed.js';
import { privateListsIn, type PackageLists } from './lists.js';
import { asOptions, type AptPrograms } from './programs.js';
import { hasRemoteArchives, LIST_FILES, remoteFilesIn, type RemoteFile } from './remote-files.js';

/** Manifests arrive in bursts, and each question costs apt a start. */
const GATHER_MS = 100;

/** Downloads the files of system packages before their batch, and passes them to apt at the batch. */
export class AptAhead {
  private readonly queue: DownloadQueue;
  private readonly planning = new AbortController();
  /** The requests whose batch has not come yet. */
  private readonly expected = new Set<string>();
  /** The requests that apt was asked about, and refused, since its lists last changed. */
  private asked = { lists: '', known: new Set<string>(), refused: new Set<string>() };
  private privateLists?: Promise<string[]>;
  private isLooking = false;
  private mustLookAgain = false;
  private hasAskedApt = false;

  constructor(
    private readonly programs: AptPrograms,
    private readonly lists: PackageLists,
    private readonly privileges: Privileges,
    private readonly background: Background,
  ) {
    this.queue = new DownloadQueue(programs, background);
  }

  /** A pattern is left out, because only apt can tell whether it is installed. */
  expect(request: string): void {
    if (isGlob(splitPackage(request).name) || this.expected.has(request)) return;
    this.expected.add(request);
    this.look();
  }

  /** From now on the run may update the machine's lists, so private lists would only double the traffic. */
  endPlanning(): void {
    this.planning.abort();
  }

  /** Queues the files that the expected requests need by apt's present lists. */
  look(): void {
    this.mustLookAgain = true;
    if (this.isLooking || this.expected.size === 0) return;
    this.isLooking = true;
    void this.background.start(async () => {
      try {
        while (this.mustLookAgain && !this.background.hasEnded) await this.lookOnce();
      } finally {
        this.isLooking = false;
      }
    });
  }

  /**
   * Call this just before `apt-get install`, with the same flags. apt says anew which files it needs, so the
   * sources of this moment decide, and an installation that apt refuses gets no file.
   */
  async handOver(requests: readonly string[], flags: readonly string[]): Promise<void> {
    for (const request of requests) this.expected.delete(request);
    if (!hasRemoteArchives()) return;
    if (!this.hasAskedApt && (await this.absentRequests()).length === 0) return;
    const needed = remoteFilesIn(await this.listFiles(requests, flags));
    const claimed = this.queue.claim(needed);
    this.look();
    // Copying takes a while, so it begins while the last downloads still run.
    const alreadyHere = this.queue.arrived(needed);
    await this.putInArchives(alreadyHere);
    const files = await claimed;
    await this.putInArchives(files.filter((file) => !alreadyHere.includes(file)));
    this.queue.discard(files);
  }

  private async putInArchives(files: readonly RemoteFile[]): Promise<void> {
    if (files.length === 0) return;
    const items = files.flatMap(({ sha256, name }) => [sha256, name]);
    const script = ['sh', packageFile('shell/take-downloads.sh'), APT_HELPER, this.queue.dir];
    await this.privileges.attempt([...script, ...items], {}, 'apt-get');
  }

  private async absentRequests(): Promise<string[]> {
    const { versions, provided } = await installedPackages(this.programs.host);
    for (const request of this.expected) {
      const { name } = splitPackage(request);
      if (versions.has(name) || provided.has(name)) this.expected.delete(request);
    }
    return [...this.expected];
  }

  private async lookOnce(): Promise<void> {
    do await this.background.pause(GATHER_MS);
    while (this.queue.hasBacklog && !this.background.hasEnded);
    this.mustLookAgain = false;
    if (this.background.hasEnded) return;
    if ((await this.absentRequests()).length === 0 || !hasRemoteArchives()) return;
    const options = await this.listOptions();
    if (!options) return;
    const lists = JSON.stringify([situation(), this.lists.updateCount]);
    if (this.asked.lists !== lists) this.asked = { lists, known: new Set(), refused: new Set() };
    this.queue.add(await this.newFiles(options));
  }

  /** The machine's lists, even if they are old. A machine without lists gets a private copy while git clones. */
  private async listOptions(): Promise<string[] | undefined> {
    if (hasLists()) return [];
    if (this.planning.signal.aborted) return undefined;
    return (this.privateLists ??= this.readPrivateLists());
  }

  private async readPrivateLists(): Promise<string[]> {
    const dir = path.join(this.background.dir, 'apt-lists');
    // Without a cache, apt would parse the lists again for each question.
    const options = [
      ...privateListsIn(dir),
      ...asOptions([`Dir::Cache::pkgcache=${dir}/cache.bin`]),
    ];
    const network = [...this.programs.networkFlags(), ...asOptions(['Acquire::Languages=none'])];
    await this.background.attempt(['apt-get', 'update', '--quiet', ...options, ...network], {
      signal: this.planning.signal,
    });
    return options;
  }

  /** A name that apt does not know yet must not hold up the other names. */
  private async newFiles(options: readonly string[]): Promise<RemoteFile[]> {
    const { known, refused } = this.asked;
    for (;;) {
      const requests = (await this.absentRequests()).filter((request) => !refused.has(request));
      if (requests.every((request) => known.has(request))) return [];
      const outcome = await this.listFiles(requests, ['--yes', ...options]);
      if (outcome.status === 0) {
        for (const request of requests) known.add(request);
        return remoteFilesIn(outcome);
      }
      const rejections = rejectionsIn(outcome, requests);
      if (rejections.length === 0) return [];
      for (const { name } of rejections) refused.add(name);
    }
  }

  private listFiles(requests: readonly string[], flags: readonly string[]): Promise<Outcome> {
    this.hasAskedApt = true;
    const args = ['install', ...LIST_FILES, ...flags, '--', ...requests];
    return this.background.attempt(this.programs.queryCommand('apt-get', args), {
      variables: PLAIN_LOCALE,
    });
  }
}
