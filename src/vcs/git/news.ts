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

/** What an update of a clone has to tell the user, besides its obstacles. */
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
  for (const { path, url, reason } of unread) {
    const details = reason ? `:\n${reason}` : '';
    reporter.warn(`${clone} lacks its submodule ${path}, since ${url} cannot be read${details}`);
  }
}

/** The error for a target whose files lie in a submodule that is not there. */
export function neededSubmoduleError(
  code: ErrorCode,
  dir: string,
  { path, url, reason }: Pick<UnreadSubmodule, 'path'> & Partial<UnreadSubmodule>,
): TueError {
  const from = url ? ` from ${url}` : '';
  const command = `git -C ${shellQuote(dir)} submodule update --init --checkout --recursive`;
  return new TueError(code, `the submodule ${path} is needed, and has not been fetched${from}`, {
    output: reason,
    hint: `Get access to it, and run the command again. To type a password, run: ${command}`,
  });
}
