import { TueError } from '../base/error.js';
import { lastWords, type Host } from './process.js';

export interface DownloadOptions {
  headers?: readonly string[];
  /** Where to save the body, instead of returning it. */
  file?: string;
}

const IN_MEMORY_LIMIT = '20M';

function configLine(key: string, value: string): string {
  return `${key} = ${JSON.stringify(value)}\n`;
}

export function refuseOffline(host: Host, what: string): void {
  if (host.offline)
    throw new TueError('network', `${what} needs the network, and this run is offline`, {
      hint: 'Run the command without --offline.',
    });
}

/** Fetches a URL with curl, which knows the proxy variables, `.netrc` and the machine's certificates. */
export async function download(host: Host, url: string, { headers = [], file }: DownloadOptions = {}): Promise<Buffer> {
  if (!url.startsWith('file:')) refuseOffline(host, `downloading ${url}`);
  // A secure download may not be redirected to an insecure one.
  const redirects = url.startsWith('https:') ? '=https' : '=http,https';
  const outcome = await host.attempt(
    [
      ...['curl', '--fail', '--silent', '--show-error', '--location', '--globoff', '--netrc-optional'],
      ...['--proto', '=http,https,ftp,file', '--proto-redir', redirects],
      ...['--connect-timeout', '30', '--speed-limit', '1', '--speed-time', '60', '--retry', '2'],
      ...(file === undefined ? ['--max-filesize', IN_MEMORY_LIMIT] : ['--output', file]),
      // Tokens stay off the command line, which every user can read.
      ...['--config', '-'],
    ],
    { input: configLine('url', url) + headers.map((header) => configLine('header', header)).join('') },
  );
  if (outcome.status !== 0) {
    throw new TueError('network', `cannot download ${url}`, {
      output: lastWords(outcome),
      hint: 'Check the address and the network; behind a proxy, set https_proxy and http_proxy.',
    });
  }
  return outcome.bytes;
}
