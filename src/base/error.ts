import { constants } from 'node:os';
import { maskSecrets } from './secrets.js';

/** A place in a user's file. */
export interface Origin {
  file: string;
  line?: number;
  column?: number;
}

export type ErrorCode =
  | 'usage'
  | 'interrupted'
  | 'environment'
  | 'unknown-target'
  | 'recipe'
  | 'manifest'
  | 'source'
  | 'package'
  | 'checksum'
  | 'script'
  | 'command'
  | 'privileges'
  | 'network'
  | 'file';

export interface ErrorContext {
  origin?: Origin;
  /** The targets that led here, the requested one first. */
  chain?: readonly string[];
  /** What to do next. */
  hint?: string;
  /** The name that the hint suggests in place of a misspelt name. */
  meant?: string;
  /** The misspelt key or word of a file, as it is written there. */
  misspelt?: string;
  /** The last words of the program that failed. */
  output?: string;
}

const FREE_SPACE = 'Free some disk space, then run the command again.';
/** What the C library says for ENOSPC and EDQUOT, and so what git, dpkg and pip print. */
const FULL_DISK = /No space left on device|Disk quota exceeded/;

/** A failure that the user can act on. Credentials are masked here, so that no later layer can leak them. */
export class TueError extends Error {
  readonly code: ErrorCode;
  readonly context: ErrorContext;

  constructor(code: ErrorCode, message: string, context: ErrorContext = {}) {
    super(maskSecrets(message));
    this.code = code;
    // Whatever a caller suspected, a program that met a full disk failed for that reason.
    const hint = FULL_DISK.test(context.output ?? '') ? FREE_SPACE : context.hint;
    this.context = {
      ...context,
      hint: hint && maskSecrets(hint),
      output: context.output && maskSecrets(context.output),
    };
  }

  /** A copy that also says where and why. An origin or chain that the error has already is kept. */
  at(origin: Origin | undefined, chain?: readonly string[]): TueError {
    const { context } = this;
    const copy = new TueError(this.code, this.message, {
      ...context,
      origin: context.origin ?? origin,
      chain: context.chain ?? chain,
    });
    copy.stack = this.stack;
    return copy;
  }
}

/** Several failures that were found together, and are all shown. */
export class TueErrors extends Error {
  constructor(readonly errors: readonly TueError[]) {
    super(errors.map((error) => error.message).join('\n'));
  }
}

/** The name of a system error, such as ENOENT. Undefined for any other value. */
export function errnoOf(error: unknown): string | undefined {
  const isSystemError = error instanceof Error && 'errno' in error && 'code' in error;
  return isSystemError ? String(error.code) : undefined;
}

/** Adds the file's name to a system error. The error of a write to an open file has no name. */
export function naming<Caught>(error: Caught, file: string): Caught {
  if (error instanceof Error && errnoOf(error) !== undefined && !('path' in error)) {
    Object.assign(error, { path: file, message: `${error.message} '${file}'` });
  }
  return error;
}

/** Compares numbers, since Node 20 has no name for EDQUOT. */
function lackOfSpace(error: Error): string | undefined {
  const number = 'errno' in error ? Math.abs(Number(error.errno)) : undefined;
  if (number === constants.errno.ENOSPC) return 'no space left on the disk';
  return number === constants.errno.EDQUOT ? 'no space left in your disk quota' : undefined;
}

/** Narrows a caught value to a failure that can be reported. Interruptions and bugs are thrown on. */
export function failureOrRethrow(error: unknown): TueError {
  if (error instanceof TueError && error.code !== 'interrupted') return error;
  const errno = errnoOf(error);
  if (errno === undefined || !(error instanceof Error)) throw error;
  const lack = lackOfSpace(error);
  if (lack === undefined) return new TueError('file', error.message);
  const { dest, path } = error as { dest?: string; path?: string };
  return new TueError('file', `cannot write ${dest ?? path ?? 'a file'}: ${lack}`, {
    hint: FREE_SPACE,
  });
}

export function formatOrigin({ file, line, column }: Origin): string {
  return [file, line, column].filter((part) => part !== undefined).join(':');
}
