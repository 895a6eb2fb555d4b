import { lines, sortedUnique } from '../../base/text.js';
import { lastWords, type Outcome } from '../../host/process.js';
import { addressOf, configuredArchives, isSameSuite, type Archive } from './source-lists.js';

type Cause = 'conflict' | 'relabelled' | 'key' | 'gone' | 'clock' | 'unreachable';

/** An archive whose package list `apt-get update` could not fetch, or refused. */
export interface UnreadArchive {
  /** Absent if apt names no archive, for example when it cannot parse a source file. */
  archive?: Archive;
  cause?: Cause;
  /** Every file that configures the archive. */
  files: string[];
  /** What the user can do about it. */
  fix: string;
  /** apt's own words. */
  output: string;
}

/** The first cause that matches counts: apt follows a precise complaint with general ones. */
const CAUSES: readonly { cause: Cause; complaint: RegExp }[] = [
  { cause: 'conflict', complaint: /^E: Conflicting values set for option/ },
  { cause: 'relabelled', complaint: /^E: Repository .* changed its '/ },
  { cause: 'key', complaint: /GPG error|signature verification|is not signed|is no longer signed/ },
  { cause: 'gone', complaint: /^E: .*(does not have|no longer has) a Release file/ },
  { cause: 'clock', complaint: /Release file for .* (is expired|is not valid yet)/ },
  { cause: 'unreachable', complaint: /Failed to fetch/ },
];

const REASONS: Record<Cause, string> = {
  conflict: 'its source files disagree about its options',
  relabelled: 'it has changed its origin, label or codename',
  key: 'its signature does not fit the key on this machine',
  gone: 'it has no such suite',
  clock: 'its list is out of date, or dated in the future',
  unreachable: 'the download failed',
};

function fixFor(cause: Cause, { signedBy }: Archive, files: readonly string[]): string {
  const listed = files.join(' and ');
  switch (cause) {
    case 'conflict':
      return `Keep the archive in only one of ${listed}.`;
    case 'relabelled':
      return "If you trust the change, accept it with 'sudo apt-get update --allow-releaseinfo-change'.";
    case 'key': {
      const place = signedBy?.startsWith('/') ? ` in ${signedBy}` : '';
      return `Store the archive's present key${place}, or take the archive out of ${listed}.`;
    }
    case 'gone':
      return `Correct the address and the suite in ${listed}, or take the archive out.`;
    case 'clock':
      return "Check this machine's clock, or try again later.";
    case 'unreachable':
      return `Check the network, the proxy, and the address in ${listed}.`;
  }
}

/** apt writes an archive as `URL SUITE`, or as the URL of one of its files. */
function mentions(line: string, { url, suite }: Archive): boolean {
  const address = addressOf(url);
  const folder = suite.endsWith('/') ? suite.replace(/^\/+/, '') : `dists/${suite}/`;
  const spellings = [`${address} ${suite} `, `${address}/ ${suite}:`, `${address}/${folder}`];
  if (suite === '/') spellings.push(`${address}  `, `${address}/ :`);
  return spellings.some((spelling) => line.includes(spelling));
}

function causeOf(outputLines: readonly string[]): Cause | undefined {
  return CAUSES.find(({ complaint }) => outputLines.some((line) => complaint.test(line)))?.cause;
}

/** Reads the outcome of `apt-get update`. */
export function unreadArchivesIn(outcome: Outcome): UnreadArchive[] {
  const complaints = lines(outcome.stderr).filter((line) => causeOf([line]) !== undefined);
  const archives = configuredArchives();
  const unread: UnreadArchive[] = [];
  for (const archive of archives) {
    const aboutArchive = complaints.filter((line) => mentions(line, archive));
    const cause = causeOf(aboutArchive);
    const isListed = unread.some((known) => known.archive && isSameSuite(known.archive, archive));
    if (!cause || isListed) continue;
    const sameSuite = archives.filter((other) => isSameSuite(other, archive));
    const files = sortedUnique(sameSuite.map(({ file }) => file));
    const output = aboutArchive.slice(0, 2).join('\n');
    unread.push({ archive, cause, files, fix: fixFor(cause, archive, files), output });
  }
  const hasFailed = outcome.status !== 0 || complaints.length > 0;
  if (hasFailed && unread.length === 0) {
    const fix = "Mend what 'sudo apt-get update' reports.";
    return [{ files: [], fix, output: lastWords(outcome, 6) }];
  }
  return unread;
}

export function describeUnread({ archive, cause, files }: UnreadArchive): string {
  if (!archive || !cause) return 'apt cannot read all of its sources';
  return `apt cannot read the archive ${archive.url} ${archive.suite} (${files.join(', ')}): ${REASONS[cause]}`;
}
