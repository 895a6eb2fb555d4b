import { TueError, type ErrorContext } from '../base/error.js';
import { localTime } from '../base/text.js';

/** The last answer of a download, after its redirects. */
export interface HttpAnswer {
  status: number;
  /** By name in lower case. */
  headers: ReadonlyMap<string, string>;
}

/** A download that a server has turned down. */
export class HttpError extends TueError {
  constructor(
    readonly answer: HttpAnswer,
    message: string,
    context: ErrorContext,
  ) {
    super('network', message, context);
  }
}

/** Reads what curl's `--dump-header` wrote. */
export function lastAnswer(dump: string): HttpAnswer | undefined {
  const [, ...answers] = dump.split(/^HTTP\/[\d.]+ /m);
  const [statusLine, ...headerLines] = answers.at(-1)?.split(/\r?\n/) ?? [];
  if (statusLine === undefined) return undefined;
  const headers = new Map<string, string>();
  for (const line of headerLines) {
    const [, name, value = ''] = /^([\w-]+):(.*)$/.exec(line) ?? [];
    if (name !== undefined) headers.set(name.toLowerCase(), value.trim());
  }
  return { status: parseInt(statusLine), headers };
}

/** GitHub answers 403 where other servers answer 429. */
export function isRateLimited({ status, headers }: HttpAnswer): boolean {
  const saysToWait = headers.get('x-ratelimit-remaining') === '0' || headers.has('retry-after');
  return status === 429 || (status === 403 && saysToWait);
}

function endOfLimit({ headers }: HttpAnswer): Date {
  const retryAfter = headers.get('retry-after');
  if (retryAfter === undefined) return new Date(Number(headers.get('x-ratelimit-reset')) * 1000);
  const isSeconds = /^\d+$/.test(retryAfter);
  return new Date(isSeconds ? Date.now() + Number(retryAfter) * 1000 : retryAfter);
}

function hintFor(answer: HttpAnswer): string {
  if (isRateLimited(answer)) {
    const end = endOfLimit(answer);
    return Number.isNaN(end.getTime()) ? 'Try again later.' : `Try again after ${localTime(end)}.`;
  }
  if (answer.status >= 500) return 'The fault is with the server. Try again later.';
  if (answer.status === 407) {
    return 'The proxy wants a login; put it in https_proxy and http_proxy.';
  }
  return 'Check the address, and that your token or your entry in ~/.netrc gives access to it.';
}

export function refusedDownload(url: string, answer: HttpAnswer): HttpError {
  const cause = isRateLimited(answer) ? "the server's rate limit is reached" : 'the server refused';
  return new HttpError(answer, `cannot download ${url}: ${cause} (HTTP ${answer.status})`, {
    hint: hintFor(answer),
  });
}
