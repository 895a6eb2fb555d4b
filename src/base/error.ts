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
  /** The last words of the program that failed. */
  output?: string;
}

/** A failure that the user can act on. Credentials are masked here, so that no later layer can leak them. */
export class TueError extends Error {
  readonly code: ErrorCode;
  readonly context: ErrorContext;

  constructor(code: ErrorCode, message: string, context: ErrorContext = {}) {
    super(maskSecrets(message));
    this.code = code;
    this.context = {
      ...context,
      hint: context.hint && maskSecrets(context.hint),
      output: context.output && maskSecrets(context.output),
    };
  }

  /** A copy that also says where and why; what the error already knows is the more precise, and stays. */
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

export function errnoOf(error: unknown): string | undefined {
  return error instanceof Error && 'errno' in error && 'code' in error ? String(error.code) : undefined;
}

/** Narrows a caught value to a failure that can be reported. Interruptions and bugs are thrown on. */
export function asFailure(error: unknown): TueError {
  if (error instanceof TueError && error.code !== 'interrupted') return error;
  const errno = errnoOf(error);
  if (errno === undefined || !(error instanceof Error)) throw error;
  const hint = errno === 'ENOSPC' ? 'Free some disk space, then run the command again.' : undefined;
  return new TueError('file', error.message, { hint });
}

export function formatOrigin({ file, line, column }: Origin): string {
  return [file, line, column].filter((part) => part !== undefined).join(':');
}
