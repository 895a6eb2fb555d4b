// Brings many folders to their entries in the workspace file, in parallel.
import path from 'node:path';
import pLimit from 'p-limit';
import { failureOrRethrow, TueError, TueErrors } from '../../base/error.js';
import { withClonesLock } from '../../host/lock.js';
import { isInside } from '../../host/paths.js';
import type { Host } from '../../host/process.js';
import { sourceAt } from '../../vcs/source-types.js';
import {
  mismatchError,
  planEntry,
  readFolder,
  type EntryOptions,
  type EntryResult,
  type ListedEntry,
} from './entry-update.js';
import type { WorkspaceFile } from './file-store.js';

export interface UpdateOptions extends EntryOptions {
  jobs: number;
}

interface Job {
  entry: ListedEntry;
  place: string;
}

/** Adds the missing repositories that lie around the entries. They could not be cloned later. */
function withMissingOuter(list: WorkspaceFile, entries: readonly ListedEntry[]): ListedEntry[] {
  const names = entries.map(({ localName }) => localName);
  const outer = list.entries.filter(
    ({ localName }) =>
      !names.includes(localName) &&
      names.some((name) => isInside(name, localName)) &&
      !sourceAt(path.join(list.workspace.sourceDir, localName)),
  );
  return [...outer, ...entries];
}

async function mismatchOf(
  host: Host,
  list: WorkspaceFile,
  { entry, place }: Job,
): Promise<TueError | undefined> {
  try {
    const { mismatch } = await readFolder(host, list, entry, place);
    return mismatch === undefined ? undefined : mismatchError(entry, mismatch);
  } catch (error) {
    // A folder that cannot be read fails in its turn, without holding up the others.
    failureOrRethrow(error);
    return undefined;
  }
}

/** With `--changed-url abort`, this throws if any folder holds another repository. */
async function checkedJobs(
  host: Host,
  list: WorkspaceFile,
  entries: readonly ListedEntry[],
  options: UpdateOptions,
): Promise<Job[]> {
  const all = withMissingOuter(list, entries);
  const jobs = all.map((entry) => ({ entry, place: list.placeOf(entry) }));
  if (options.changedUrl !== 'abort') return jobs;
  const limit = pLimit(options.jobs);
  const mismatches = await Promise.all(jobs.map((job) => limit(mismatchOf, host, list, job)));
  const errors = mismatches.filter((error) => error !== undefined);
  if (errors.length > 0) throw new TueErrors(errors);
  return jobs;
}

/** Works on some jobs at a time. A job waits for the `outer` jobs, whose folders it lies in. */
async function outerFirst(
  jobs: readonly Job[],
  concurrency: number,
  work: (entry: ListedEntry, outer: readonly Job[]) => Promise<EntryResult>,
): Promise<EntryResult[]> {
  const limit = pLimit(concurrency);
  const started = new Map<Job, Promise<EntryResult>>();
  const resultsOf = (some: readonly Job[]): Promise<EntryResult[]> =>
    Promise.all(some.map((job) => started.get(job)).filter((result) => result !== undefined));
  const run = async ({ entry, place }: Job): Promise<EntryResult> => {
    const outer = [...started.keys()].filter((other) => isInside(place, other.place));
    await resultsOf(outer);
    try {
      return await limit(work, entry, outer);
    } catch (error) {
      const failure = failureOrRethrow(error).at(entry.origin);
      return { name: entry.localName, action: 'fail', error: failure };
    }
  };
  const shortestFirst = jobs.toSorted((one, other) => one.place.length - other.place.length);
  for (const job of shortestFirst) started.set(job, run(job));
  return resultsOf(jobs);
}

/** What `updateEntries` would do. Nothing is fetched. */
export async function previewEntries(
  host: Host,
  list: WorkspaceFile,
  entries: readonly ListedEntry[],
  options: UpdateOptions,
): Promise<EntryResult[]> {
  const jobs = await checkedJobs(host, list, entries, options);
  return outerFirst(jobs, options.jobs, async (entry) => {
    const { result } = await planEntry(host, list, entry, options);
    return result;
  });
}

export async function updateEntries(
  host: Host,
  list: WorkspaceFile,
  entries: readonly ListedEntry[],
  options: UpdateOptions,
): Promise<EntryResult[]> {
  const update = async (entry: ListedEntry, outer: readonly Job[]): Promise<EntryResult> => {
    const absent = outer.find(({ place }) => !sourceAt(place));
    if (absent) {
      const message = `'${entry.localName}' lies in '${absent.entry.localName}', which is not there`;
      throw new TueError('source', message);
    }
    const { result, apply } = await planEntry(host, list, entry, options);
    return apply ? apply() : result;
  };
  if (entries.length === 0) return [];
  return withClonesLock(host, list.workspace.sourceDir, async () => {
    const jobs = await checkedJobs(host, list, entries, options);
    return outerFirst(jobs, options.jobs, update);
  });
}
