import path from 'node:path';
import pLimit from 'p-limit';
import { failureOrRethrow, TueError, TueErrors, type Origin } from '../../base/error.js';
import { withoutSecrets } from '../../base/secrets.js';
import { keepsakeName } from '../../host/files.js';
import { withClonesLock } from '../../host/lock.js';
import { isInside } from '../../host/paths.js';
import type { Host } from '../../host/process.js';
import type { Entry } from '../../schema/workspace-file.js';
import { sourceAt, sourceFor, usable } from '../../vcs/source-types.js';
import type { Remote } from '../../vcs/git/remotes.js';
import { isSameRepository } from '../../vcs/url.js';
import { Git } from '../../vcs/git/git.js';
import { checkBackup, exchange } from './file-backup.js';
import type { WorkspaceFile } from './file-store.js';
import { forkWith, updateFromFork } from './fork.js';
import { urlOf } from './workspace.js';

export interface UpdateOptions {
  jobs: number;
  shallow: boolean;
  dryRun: boolean;
  /** Leave every repository that is there as it is. */
  onlyMissing?: boolean;
  changedUrl?: 'abort' | 'skip' | 'backup';
  backupDir?: string;
}

export interface Result {
  name: string;
  action: 'clone' | 'update' | 'none' | 'skip' | 'backup' | 'fail';
  /** Where the former folder is kept. */
  backup?: string;
  error?: TueError;
}

type Listed = Entry & { origin?: Origin };

interface Job {
  entry: Listed;
  place: string;
}

interface Finding {
  /** Where to fetch from. */
  url: string;
  isThere: boolean;
  revision?: string;
  /** How the folder is another repository than its entry. */
  difference?: string;
  /** Where the entry's URL is that of another remote than `origin`. */
  fork?: Remote;
}

async function inspect(host: Host, list: WorkspaceFile, { entry, place }: Job): Promise<Finding> {
  const url = urlOf(entry, list.workspace);
  const source = sourceAt(place);
  if (!source) return { url, isThere: false };
  if (source.type !== entry.type)
    return {
      url,
      isThere: true,
      difference: `is a ${source.type} repository, and is listed as ${entry.type}`,
    };
  const { url: actual, revision } = await usable(source, host).version(host, place);
  const fork = source.type === 'git' ? await forkWith(new Git(host, place), url) : undefined;
  if (fork) return { url, isThere: true, revision, fork };
  // A list holds no credentials, so those of the clone stay.
  if (actual !== undefined && withoutSecrets(actual) === url)
    return { url: actual, isThere: true, revision };
  const isSame =
    actual !== undefined && isSameRepository(withoutSecrets(actual), withoutSecrets(url));
  return {
    url,
    isThere: true,
    revision,
    difference: isSame ? undefined : `comes from ${actual ?? 'nowhere'}, and is listed as ${url}`,
  };
}

function changedUrlError({ localName, origin }: Listed, difference: string): TueError {
  return new TueError('source', `'${localName}' ${difference}`, {
    origin,
    hint: 'Add --changed-url skip to leave it, or --changed-url backup to move it away and fetch the listed one.',
  });
}

async function bring(
  host: Host,
  list: WorkspaceFile,
  entry: Listed,
  options: UpdateOptions,
): Promise<Result> {
  const { localName: name, version, sha256 } = entry;
  // Only now, since the repository around it may have brought a link.
  const job = { entry, place: list.placeOf(entry) };
  const { url, isThere, revision, difference, fork } = await inspect(host, list, job);
  if (difference !== undefined && (options.onlyMissing || options.changedUrl === 'skip')) {
    host.reporter.warn(`'${name}' ${difference}; it is left as it is`);
    return { name, action: 'skip' };
  }
  if (isThere && options.onlyMissing) return { name, action: 'none' };
  const source = usable(sourceFor(entry.type), host);
  const spec = { url, sha256, shallow: options.shallow };
  if (difference !== undefined) {
    if (options.changedUrl !== 'backup') throw changedUrlError(entry, difference);
    // Build tools do not look into a hidden folder, so its packages are not found twice.
    const backup = keepsakeName(
      path.join(options.backupDir ?? path.join(list.workspace.root, '.backup'), name),
    );
    checkBackup(name, job.place, backup);
    if (!options.dryRun) await exchange(host, list, entry, spec, backup);
    return { name, action: 'backup', backup };
  }
  if (options.dryRun) return { name, action: isThere ? 'update' : 'clone' };
  if (!isThere) {
    await source.create(host, job.place, spec, { version });
    return { name, action: 'clone' };
  }
  const obstacles = await (fork
    ? updateFromFork(new Git(host, job.place), fork, version)
    : source.update(host, job.place, spec, { version }));
  if (obstacles.length > 0)
    throw new TueError('source', `'${name}' is not up to date: ${obstacles.join('; ')}`);
  const now = await source.version(host, job.place);
  return { name, action: now.revision === revision ? 'none' : 'update' };
}

/** With the listed repositories around them that are missing: those could not be cloned afterwards. */
function withMissingOuter(list: WorkspaceFile, entries: readonly Listed[]): Listed[] {
  const names = entries.map(({ localName }) => localName);
  const outer = list.entries.filter(
    ({ localName }) =>
      !names.includes(localName) &&
      names.some((name) => isInside(name, localName)) &&
      !sourceAt(path.join(list.workspace.sourceDir, localName)),
  );
  return [...outer, ...entries];
}

async function bringAll(
  host: Host,
  list: WorkspaceFile,
  entries: readonly Listed[],
  options: UpdateOptions,
): Promise<Result[]> {
  const limit = pLimit(options.jobs);
  const jobs = withMissingOuter(list, entries).map((entry) => ({
    entry,
    place: list.placeOf(entry),
  }));
  if (options.changedUrl === 'abort') {
    const check = async (job: Job): Promise<TueError[]> => {
      // A folder that cannot be read fails in its turn, without holding up the others.
      const found = await inspect(host, list, job).catch(
        (error: unknown) => void failureOrRethrow(error),
      );
      return found?.difference === undefined ? [] : [changedUrlError(job.entry, found.difference)];
    };
    const errors = (await Promise.all(jobs.map((job) => limit(check, job)))).flat();
    if (errors.length > 0) throw new TueErrors(errors);
  }
  const started = new Map<Job, Promise<Result>>();
  const run = async ({ entry, place }: Job): Promise<Result> => {
    const outer = [...started].filter(([other]) => isInside(place, other.place));
    await Promise.all(outer.map(([, result]) => result));
    try {
      const [absent] = outer.find(([other]) => !options.dryRun && !sourceAt(other.place)) ?? [];
      if (absent)
        throw new TueError(
          'source',
          `'${entry.localName}' lies in '${absent.entry.localName}', which is not there`,
        );
      return await limit(() => bring(host, list, entry, options));
    } catch (error) {
      return {
        name: entry.localName,
        action: 'fail',
        error: failureOrRethrow(error).at(entry.origin),
      };
    }
  };
  for (const job of jobs.toSorted((one, other) => one.place.length - other.place.length))
    started.set(job, run(job));
  return Promise.all(jobs.flatMap((job) => started.get(job) ?? []));
}

/** Brings folders to their entries, many at a time; one that lies in another waits for that. */
export function updateEntries(
  host: Host,
  list: WorkspaceFile,
  entries: readonly Listed[],
  options: UpdateOptions,
): Promise<Result[]> {
  const work = (): Promise<Result[]> => bringAll(host, list, entries, options);
  return options.dryRun || entries.length === 0
    ? work()
    : withClonesLock(host, list.workspace.sourceDir, work);
}
