import { TueError, type ErrorCode } from '../../base/error.js';
import { shellQuote } from '../../base/text.js';
import type { Reporter } from '../../host/reporter.js';

/** A submodule that could not be cloned, and whose folder is empty. */
export interface UnreadSubmodule {
  /** From the top of the outermost clone. */
  path: string;
  url: string;
  /** git's own words. */
  reason?: string;
}

/** What an update of a clone has to tell, besides why it did not get all the way. */
export interface News {
  notes?: string[];
  unread?: UnreadSubmodule[];
}

/** `clone` names the repository for the user. */
export function tellNews(
  reporter: Reporter,
  clone: string,
  { notes = [], unread = [] }: News,
): void {
  for (const note of notes) reporter.info(`${clone}: ${note}`);
  for (const { path, url, reason } of unread)
    reporter.warn(
      `${clone} lacks its submodule ${path}, since ${url} cannot be read${reason ? `:\n${reason}` : ''}`,
    );
}

/** For a target whose files lie in that submodule. */
export function neededSubmoduleError(
  code: ErrorCode,
  dir: string,
  { path, url, reason }: Pick<UnreadSubmodule, 'path'> & Partial<UnreadSubmodule>,
): TueError {
  return new TueError(
    code,
    `the submodule ${path} is needed, and has not been fetched${url ? ` from ${url}` : ''}`,
    {
      output: reason,
      hint: `Get access to it, and run the command again. To type a password, run: git -C ${shellQuote(dir)} submodule update --init --checkout --recursive`,
    },
  );
}
