import { TueError, type ErrorCode } from '../base/error.js';
import { shellQuote } from '../base/text.js';

/** A submodule that could not be cloned, and whose folder is empty. */
export interface UnreadSubmodule {
  /** From the top of the outermost clone. */
  path: string;
  url: string;
  /** git's own words. */
  reason?: string;
}

/** `clone` names the repository for the user. */
export function unreadWarning(clone: string, { path, url, reason }: UnreadSubmodule): string {
  return `${clone} lacks its submodule ${path}, since ${url} cannot be read${reason ? `:\n${reason}` : ''}`;
}

/** For a target whose files lie in that submodule. */
export function neededSubmoduleError(code: ErrorCode, dir: string, { path, url, reason }: UnreadSubmodule): TueError {
  return new TueError(code, `the submodule ${path} is needed, and has not been fetched from ${url}`, {
    output: reason,
    hint: `Get access to it, and run the command again. To type a password, run: git -C ${shellQuote(dir)} submodule update --init --recursive`,
  });
}
