import path from 'node:path';
import { TueError } from '../base/error.js';
import { readText } from './files.js';
import { lastAnswer, refusedDownload } from './http-status.js';
import { lastWords } from './outcome.js';
import type { Host } from './process.js';
import { withScratch } from './scratch.js';
import { stallMessage, stallTimeout } from './stall.js';

export interface DownloadOptions {
  headers?: readonly string[];
  /** Where to save the body, instead of returning it. */
  file?: string;
}

const IN_MEMORY_LIMIT = '20M';
const CURL_HTTP_ERROR = 22;
const CURL_WRITE_ERROR = 23;
const CURL_TIMED_OUT = 28;

/** The URLs that have stalled. A run does not wait for the same URL twice. */
const stallsByRun = new WeakMap<Host, Map<string, TueError>>();

function configLine(key: string, value: string): string {
  return `${key} = ${JSON.stringify(value)}\n`;
}

export function refuseOffline(host: Host, what: string): void {
  if (host.offline) {
    throw new TueError('network', `${what} needs the network, and this run is offline`, {
      hint: 'Run the command without --offline.',
    });
  }
}

function curlCommand(host: Host, url: string, headerFile: string, file?: string): string[] {
  // A secure download may not be redirected to an insecure one.
  const redirects = url.startsWith('https:') ? '=https' : '=http,https';
  const seconds = `${stallTimeout(host.variables)}`;
  return [
    ...['curl', '--fail', '--silent', '--show-error'],
    ...['--location', '--globoff', '--netrc-optional'],
    ...['--proto', '=http,https,ftp,file', '--proto-redir', redirects],
    // A stall uses up the time for retries, so only a quick failure is tried again.
    ...['--connect-timeout', seconds, '--retry', '2', '--retry-max-time', seconds],
    // curl writes each byte as it comes, so the stall watch sees a slow download move.
    '--no-buffer',
    ...(file === undefined ? ['--max-filesize', IN_MEMORY_LIMIT] : ['--output', file]),
    ...['--dump-header', headerFile],
    // The URL and the headers go in through stdin: every user can read a command line.
    ...['--config', '-'],
  ];
}

async function curl(
  host: Host,
  url: string,
  { headers = [], file }: DownloadOptions,
  headerFile: string,
): Promise<Buffer> {
  const stalls = stallsByRun.get(host) ?? new Map<string, TueError>();
  stallsByRun.set(host, stalls);
  const earlierStall = stalls.get(url);
  if (earlierStall) throw earlierStall;

  const config = [configLine('url', url), ...headers.map((header) => configLine('header', header))];
  const outcome = await host.attempt(curlCommand(host, url, headerFile, file), {
    input: config.join(''),
    connection: { name: url },
  });
  if (outcome.status === 0) return outcome.bytes;
  if (outcome.status === CURL_HTTP_ERROR) {
    const answer = lastAnswer(readText(headerFile) ?? '');
    if (answer) throw refusedDownload(url, answer);
  }
  if (outcome.status === CURL_WRITE_ERROR) {
    throw new TueError('file', `cannot save the download of ${url}`, {
      output: lastWords(outcome),
      hint: `Check the free disk space in ${path.dirname(file ?? headerFile)}.`,
    });
  }
  const isStalled = outcome.stalled === true || outcome.status === CURL_TIMED_OUT;
  const error = new TueError('network', `cannot download ${url}`, {
    output: isStalled ? stallMessage(host.variables) : lastWords(outcome),
    hint: 'Check the address and the network; behind a proxy, set https_proxy and http_proxy.',
  });
  if (isStalled) stalls.set(url, error);
  throw error;
}

/** Fetches a URL with curl, which knows the proxy variables, `.netrc` and the machine's certificates. */
export async function download(
  host: Host,
  url: string,
  options: DownloadOptions = {},
): Promise<Buffer> {
  if (!url.startsWith('file:')) refuseOffline(host, `downloading ${url}`);
  return withScratch((scratch) => curl(host, url, options, path.join(scratch, 'headers')));
}
