// What is new for one checkout: a source of any type, the targets, or a layer.
import { stripVTControlCharacters } from 'node:util';
import { failureOrRethrow } from '../../base/error.js';
import { lines } from '../../base/text.js';
import type { Host } from '../../host/process.js';
import { GitFetcher } from '../../vcs/git/fetcher.js';
import type { NewCommit, Outlook } from '../../vcs/git/outlook.js';
import { isInstalled, sourceAt, usable } from '../../vcs/source-types.js';
import type { Fetcher, Source } from '../../vcs/source.js';
import type { VersionRequest } from '../../vcs/version-request.js';
import type { Report, Subject } from './report.js';

/** The other tools have no range of revisions in common, so their logs are read this far back. */
const MOST_LOG_ENTRIES = 200;

/** Anyone upstream writes a subject. Control characters, and those that turn the text's direction, go. */
function plain(subject: string): string {
  return stripVTControlCharacters(subject)
    .replaceAll('\t', ' ')
    .replace(/[\p{Cc}\p{Bidi_Control}]/gu, '');
}

async function revisionsSince(
  source: Source,
  host: Host,
  { now, updated }: { now: string; updated: string },
): Promise<NewCommit[]> {
  const isArchive = source.folderTaken !== undefined;
  if (isArchive) return [];
  const present = await source.log(host, now, MOST_LOG_ENTRIES);
  const known = new Set(present.map(({ revision }) => revision));
  const entries = await source.log(host, updated, MOST_LOG_ENTRIES);
  return entries
    .filter(({ revision }) => !known.has(revision))
    .map(({ revision, subject }) => ({ commit: revision, subject }));
}

/** These types try the update on a copy. If that trial does not get through, it gives the reasons. */
async function trialOutlook(
  source: Source,
  fetcher: Fetcher,
  request: VersionRequest,
  host: Host,
): Promise<Outlook | string> {
  const now = fetcher.options.path;
  const { changes, obstacles, readFrom: updated } = await fetcher.preview(request);
  if (!changes && obstacles.length > 0) return obstacles.join('\n');
  const { revision: current } = await source.version(host, now);
  const { revision: newest, branch } = await source.version(host, updated);
  const commits = changes ? await revisionsSince(source, host, { now, updated }) : [];
  return { current, newest, branch, moves: changes, commits, notes: obstacles };
}

function reportOf(
  subject: Subject,
  outlook: Outlook,
  { version }: VersionRequest,
): Partial<Report> {
  const { current = 'nothing', newest, branch, moves, notes } = outlook;
  const commits = outlook.commits.map(({ commit, subject: text }) => ({
    commit,
    subject: plain(text),
  }));
  const isOnlyAhead = commits.length === 0 && !moves;
  if (newest === undefined || newest === current || isOnlyAhead) {
    return { notes: notes.map((message) => ({ ...subject, message })) };
  }
  const follows = branch ?? version;
  return { outdated: [{ ...subject, current, newest, moves, follows, commits, notes }] };
}

export async function reportOnCheckout(
  subject: Subject,
  fetcher: Fetcher,
  request: VersionRequest,
  host: Host,
): Promise<Partial<Report>> {
  const unchecked = (message: string): Partial<Report> => ({
    unchecked: [{ ...subject, message }],
  });
  const source = sourceAt(fetcher.options.path);
  if (!source) return { added: [subject] };
  try {
    usable(source, host);
    const outlook =
      fetcher instanceof GitFetcher
        ? await fetcher.outlook(request)
        : await trialOutlook(source, fetcher, request, host);
    return typeof outlook === 'string' ? unchecked(outlook) : reportOf(subject, outlook, request);
  } catch (error) {
    const { code, message, context } = failureOrRethrow(error);
    // The remote has answered, and lacks the recipe's version.
    const isAnswer = code === 'source' && context.output === undefined && isInstalled(source, host);
    if (isAnswer) return { notes: [{ ...subject, message }] };
    return unchecked([message, ...lines(context.output ?? '').slice(0, 1)].join(': '));
  }
}
