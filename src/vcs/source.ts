import type { Host } from '../host/process.js';
import type { CheckoutType } from '../schema/entries.js';
import type { FetchStore } from './git/fetch-store.js';
import type { Listings } from './git/listings.js';
import type { News } from './git/news.js';
import type { Program } from './program.js';
import type { VersionRequest } from './version-request.js';

/**
 * One type of source: git, Mercurial, Subversion, Bazaar, or an archive format.
 * A checkout is a folder that holds the files of a source. `source-types.ts` lists the types.
 *
 * Only `create`, `update`, `askRemotes` and the fetcher need the network. No operation touches the user's work.
 */
export interface Source<Type extends CheckoutType = CheckoutType> {
  readonly type: Type;
  /** The program that every operation needs. Archives have none. */
  readonly program: Program | undefined;
  /** The other programs that a fetch from this URL needs. */
  helpersFor(url: string): Program[];
  /** Whether the URL names the branch, so that a version can only be a revision. */
  readonly hasBranchInUrl: boolean;
  /** Whether the folder is the top of a checkout of this type. Starts no process. */
  detect(dir: string): boolean;

  /** Makes a checkout in a folder that is absent or empty. It appears whole or not at all. */
  create(host: Host, dir: string, spec: SourceSpec, request?: VersionRequest): Promise<void>;
  /** Can also change the URL. Returns the obstacles: why the checkout did not get all the way. */
  update(host: Host, dir: string, spec: SourceSpec, request?: VersionRequest): Promise<string[]>;
  /** Creates or updates in two steps, for a run. `TrialFetcher` does that for any type. */
  fetcher(host: Host, options: FetcherOptions): Fetcher;

  version(host: Host, dir: string): Promise<Version>;
  isAt(host: Host, dir: string, version: string): Promise<boolean>;
  status(host: Host, dir: string): Promise<Status>;
  /**
   * Asks the remotes for new commits, and changes no checked-out file. Archives have no remotes.
   * A type that cannot store the answer returns how many commits `status` does not know of.
   */
  askRemotes?(host: Host, dir: string): Promise<number | undefined>;
  /** Only for types that have branches. The network is used only with `mayAsk`. */
  branches?(host: Host, dir: string, mayAsk: boolean): Promise<Branches>;
  /** The uncommitted changes, with paths `a/PREFIX…` and `b/PREFIX…`. A prefix ends in a slash. */
  diff(host: Host, dir: string, prefix: string): Promise<Buffer>;
  /** The newest entry comes first. */
  log(host: Host, dir: string, most: number): Promise<LogEntry[]>;
  /** Writes the files of a version, by default the current one, to a `.tar.gz`. */
  export(host: Host, dir: string, file: string, version?: string): Promise<void>;
  /** Describes the parts of the current version that `export` leaves out. */
  notExported?(host: Host, dir: string): Promise<string[]>;
  /** Describes all that would be lost if the folder were deleted. */
  localWork(host: Host, dir: string): Promise<string[]>;
  /** Only for archives: the folder of the archive that the checkout holds. */
  folderTaken?(host: Host, dir: string): Promise<string | undefined>;
}

/** Where a checkout comes from, and how it is fetched. */
export interface SourceSpec {
  /** By default git. */
  type?: CheckoutType;
  url: string;
  /** For an archive: its checksum. */
  sha256?: string;
  /** For git: what the remotes have, where this run has asked them already. */
  listings?: Listings;
  /** For git: a new clone gets only the newest commit of each branch and tag. */
  shallow?: boolean;
}

/** One checkout during one run. The resolver previews it early, and its files change later. */
export interface Fetcher {
  readonly options: FetcherOptions;
  /** Fetches, and shows a folder and a file in it as they will be. Never prompts. */
  preview(request: VersionRequest, folder?: string, file?: FileToRead): Promise<Preview>;
  /** Creates or updates the checkout. `folder` is the part of it that the caller needs. */
  checkout(
    request: VersionRequest,
    folder?: string,
    options?: { afterScript?: boolean },
  ): Promise<CheckoutResult>;
}

export interface FetcherOptions extends SourceSpec {
  path: string;
  /** A private folder, where a new checkout waits until its turn in the plan. */
  staging: string;
  /** Where git keeps what a preview fetches. The other types preview on a copy. */
  store: FetchStore;
  /** For git: a new clone gets only the folders that are asked for. */
  sparse?: boolean;
  /** The paths of the run's other checkouts that lie inside this one. */
  nested?: () => string[];
}

export interface FileToRead {
  name: string;
  /** In bytes. */
  limit: number;
}

/** A folder of a source, as it will be after the checkout. */
export interface Preview {
  /** Whether the checkout has anything to do. */
  changes: boolean;
  hasFolder: boolean;
  file?: Buffer;
  /** Where the folder can be read now. */
  readFrom: string;
  obstacles: string[];
}

export interface CheckoutResult extends News {
  change?: 'cloned' | 'updated';
  /** Set when the checkout now follows another URL. */
  formerUrl?: string;
  obstacles: string[];
}

export interface Version {
  url?: string;
  /** Absent when the checkout follows no branch. */
  branch?: string;
  /** Asking for this version gives the same files again. For an archive, it is the checksum. */
  revision?: string;
}

export interface FileChange {
  /** As in git: `M`, `A`, `D`, `R`, `U`, or `?` for a file that is not tracked. */
  code: string;
  path: string;
}

export interface Status extends Version {
  /** Counted against the remote as last seen. Absent when only the network could tell. */
  ahead?: number;
  behind?: number;
  changes: FileChange[];
  /** What the user is in the middle of, such as a rebase. */
  operation?: string;
}

export interface Branches {
  local: string[];
  /** Absent where they are not known. */
  remote?: string[];
}

export interface LogEntry {
  revision: string;
  /** ISO 8601. */
  time: string;
  author: string;
  subject: string;
}

/** For a table. A Bazaar id starts with its author and time, so only its end sets it apart. */
export function shortRevision(revision: string): string {
  return revision.replace(/^revid:(.*[-:])?/, '').slice(0, 7);
}
