import type { Host } from '../host/process.js';
import type { VCS_TYPES } from '../schema/workspace-file.js';

export type VcsType = (typeof VCS_TYPES)[number];

/** What a folder should hold. */
export interface Wanted {
  url: string;
  version?: string;
  /** For an archive. */
  sha256?: string;
  /** For git: only the newest commit. */
  shallow?: boolean;
}

export interface Version {
  url?: string;
  /** Absent where it follows none. */
  branch?: string;
  /** Exact: as a `version`, it gives these files again. For an archive, its checksum. */
  revision?: string;
}

export interface Status extends Version {
  /** Against the remote as it was last seen; absent where that cannot be known without the network. */
  ahead?: number;
  behind?: number;
  /** The code is git's: `M`, `A`, `D`, `R`, `U`, or `?` for a file that is not tracked. */
  changes: { code: string; path: string }[];
  /** Such as a rebase, that the user is in the middle of. */
  operation?: string;
}

export interface LogEntry {
  revision: string;
  /** ISO 8601. */
  time: string;
  author: string;
  subject: string;
}

/** One kind of version control. Only `checkout` and `update` use the network, and neither touches a user's work. */
export interface Client {
  readonly type: VcsType;
  /** The program that it needs, and the Debian package of that. */
  readonly needs?: { program: string; package: string };
  /** Whether the folder is the top of one of its checkouts. This starts no process. */
  detect(dir: string): boolean;
  /** Into a folder that is absent or empty. It appears whole or not at all. */
  checkout(host: Host, dir: string, wanted: Wanted): Promise<void>;
  /** Also to another URL. Returns the reasons why it did not get all the way. */
  update(host: Host, dir: string, wanted: Wanted): Promise<string[]>;
  version(host: Host, dir: string): Promise<Version>;
  isAt(host: Host, dir: string, version: string): Promise<boolean>;
  status(host: Host, dir: string): Promise<Status>;
  /** The uncommitted changes, with paths `a/PREFIX…` and `b/PREFIX…`. The prefix is empty or ends in a slash. */
  diff(host: Host, dir: string, prefix: string): Promise<Buffer>;
  /** The newest first. */
  log(host: Host, dir: string, most: number): Promise<LogEntry[]>;
  /** The files of a version, or else of the current one, as a `.tar.gz`. */
  export(host: Host, dir: string, file: string, version?: string): Promise<void>;
  /** All that would be lost with the folder, in words. */
  localWork(host: Host, dir: string): Promise<string[]>;
}

/** For a table. A Bazaar id starts with its author and time, and ends in the part that sets it apart. */
export function shortRevision(revision: string): string {
  return revision.replace(/^revid:(.*[-:])?/, '').slice(0, 7);
}
