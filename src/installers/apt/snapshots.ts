// Gets a package that its archive has dropped from a snapshot service.
// The lock's checksum vouches for the file, so the machine needs neither a source nor a key for the service.
import { failureOrRethrow } from '../../base/error.js';
import { sortedUnique, words } from '../../base/text.js';
import { checksumOf } from '../../host/checksum.js';
import { download } from '../../host/download.js';
import { remove } from '../../host/files.js';
import type { Host, Variables } from '../../host/process.js';
import type { LockedPackage } from '../../schema/lock.js';
import { mismatchOf } from './served.js';

const SNAPSHOTS_SETTING = 'TUE_ENV_APT_SNAPSHOTS';

/** For the URL of an archive without its scheme: the URL of its snapshots. */
const USUAL_SERVICES: readonly [archive: RegExp, service: string][] = [
  // The one tree also has the packages of ubuntu-ports.
  [/^[\w.-]*\bubuntu\.com\/ubuntu(-ports)?$/, 'https://snapshot.ubuntu.com/ubuntu/{time}'],
  [
    /^ppa\.launchpad(?:content)?\.net\/(.+)$/,
    'https://snapshot.ppa.launchpadcontent.net/$1/{time}',
  ],
  [
    /^security\.debian\.org(\/debian-security)?$/,
    'https://snapshot.debian.org/archive/debian-security/{time}',
  ],
  [/^[\w.-]*\bdebian\.org\/(debian[\w-]*)$/, 'https://snapshot.debian.org/archive/$1/{time}'],
  [
    /^packages\.ros\.org\/ros2?\/ubuntu$/,
    'http://snapshots.ros.org/{ros-distro}/{listed-date}/ubuntu',
  ],
];

const LISTED_DATE = '{listed-date}';

function withoutScheme(url: string): string {
  return url.replace(/^[\w+]+:\/*/, '').replace(/\/+$/, '');
}

/** The setting has words `ARCHIVE=SERVICE` for one archive, and `SERVICE` for all. `none` turns the usual services off. */
export function servicesFor(archive: string, variables: Variables): string[] {
  const settings = words(variables[SNAPSHOTS_SETTING] ?? '');
  const place = withoutScheme(archive);
  const own = settings.flatMap((setting) => {
    const [, limitedTo, service] = /^(?:([^=?]+)=)?(\w+:\/.*)$/.exec(setting) ?? [];
    const applies = limitedTo === undefined || withoutScheme(limitedTo) === place;
    return service !== undefined && applies ? [service.replace(/\/+$/, '')] : [];
  });
  if (own.length > 0 || settings.includes('none')) return own;
  const usual = USUAL_SERVICES.find(([pattern]) => pattern.test(place));
  return usual ? [place.replace(...usual)] : [];
}

export class Snapshots {
  /** The URLs that have failed. A run asks for each only once. */
  private readonly failed = new Set<string>();
  private readonly listings = new Map<string, Promise<string>>();

  /** `date` is the day of the lock, such as 2026-03-01. */
  constructor(
    private readonly host: Host,
    private readonly date: string | undefined,
  ) {}

  /** Returns whether a service had the package. Throws if the file differs from the locked file. */
  async fetch(identity: string, locked: LockedPackage, file: string): Promise<boolean> {
    const { archive, sha256, file: pathInArchive } = locked;
    if (!archive || !sha256 || !pathInArchive) return false;
    const encoded = pathInArchive.split('/').map(encodeURIComponent).join('/');
    for (const service of servicesFor(archive, this.host.variables)) {
      for (const snapshot of await this.snapshotsOf(service)) {
        if ((await this.tryDownload(`${snapshot}/${encoded}`, file)) === undefined) continue;
        const found = checksumOf(file);
        if (found === sha256) return true;
        remove(file);
        throw mismatchOf(identity, locked, snapshot, found);
      }
    }
    return false;
  }

  /** The archive may have changed during the lock's day, so both the end and the start of that day are tried. */
  private async snapshotsOf(service: string): Promise<string[]> {
    const { date } = this;
    if (date === undefined) return [];
    const url = service
      .replaceAll('{ros-distro}', this.host.variables.TUE_ENV_ROS_DISTRO ?? '')
      .replaceAll('{date}', date);
    if (url.includes(LISTED_DATE)) {
      const folders = await this.foldersAround(date, url.slice(0, url.indexOf(LISTED_DATE)));
      return folders.map((folder) => url.replace(LISTED_DATE, folder));
    }
    const day = date.replaceAll('-', '');
    const times = [`${day}T235959Z`, `${day}T000000Z`];
    return [...new Set(times.map((time) => url.replaceAll('{time}', time)))];
  }

  /** For a service that has a folder for only some days: the last one up to the date, and the next one. */
  private async foldersAround(date: string, parent: string): Promise<string[]> {
    const listing =
      this.listings.get(parent) ?? this.tryDownload(parent).then((text) => text ?? '');
    this.listings.set(parent, listing);
    const links = (await listing).matchAll(/(\d{4}-\d\d-\d\d|\bfinal)\//g);
    const folders = sortedUnique([...links].map(([, folder = '']) => folder));
    const nearest = [folders.findLast((one) => one <= date), folders.find((one) => one > date)];
    return nearest.filter((folder) => folder !== undefined);
  }

  /** Undefined where the service lacks the file, or cannot be reached. */
  private async tryDownload(url: string, file?: string): Promise<string | undefined> {
    if (this.failed.has(url)) return undefined;
    try {
      return (await download(this.host, url, { file })).toString();
    } catch (error) {
      this.failed.add(url);
      this.host.reporter.detail(failureOrRethrow(error).message);
      return undefined;
    }
  }
}
