import pLimit, { type LimitFunction } from 'p-limit';
import { TueError } from '../../base/error.js';
import { pause } from '../../host/interrupt.js';
import type { Host, Outcome, RunOptions, Variables } from '../../host/process.js';
import { cloneLocation, isLocalPath } from '../url.js';
import { sshSharing } from './ssh-sharing.js';

/** By default sshd takes 10 sessions on a connection, and starts to drop logins when 10 are under way. */
const MOST_CONNECTIONS = { ssh: 10, other: 32 };
const BACKOFF_MS = [500, 1500];
/** After so many stalls in a row, the repositories that wait for a server are given up with them. */
const MOST_STALLS = 5;

const REFUSED =
  /permission denied|authentication failed|access denied|could not read (username|password)|host key verification|certificate|repository .*(not found|does not exist)|could not be found|not appear to be a git repository|(error:|HTTP) 40[0-7]/i;
const PASSING =
  /could not resolve|temporary failure|timed out|connection (reset|refused|closed)|closed by remote host|(failed to|couldn't) connect|network is unreachable|no route to host|broken pipe|early EOF|unexpected disconnect|hung up unexpectedly|RPC failed|empty reply|exchange_identification|TLS connection was non-properly|(error:|HTTP) (408|429|50[0234])/i;

/** What git's words say about the remote. A refusal often ends in a closed connection, so it is looked for first. */
export function faultOf({
  stderr,
  stalled,
}: Outcome): 'stalled' | 'refused' | 'passing' | undefined {
  if (stalled) return 'stalled';
  if (REFUSED.test(stderr)) return 'refused';
  return PASSING.test(stderr) ? 'passing' : undefined;
}

/** An offline run can still reach what lies on this machine. */
export function isReachable(host: Host, url: string): boolean {
  return !host.offline || isLocalPath(url) || url.startsWith('file:');
}

export function offlineError(what: string, output?: string): TueError {
  return new TueError('network', `${what}, and this run is offline`, {
    output,
    hint: 'Run the command again without --offline when there is a network.',
  });
}

interface Server {
  limit: LimitFunction;
  /** Retrying has not helped, so until it answers again each repository gets one try. */
  isDown: boolean;
  failedUrls: Set<string>;
  /** By URL. A stall has cost its time once, and is not waited for again in this run. */
  stalls: Map<string, Outcome>;
  stallsInARow: number;
}

const serversByRun = new WeakMap<Host, Map<string, Server>>();

function capOf(url: string, { TUE_GIT_CONNECTIONS: setting }: Variables): number {
  if (!setting) return MOST_CONNECTIONS[/^(?!ssh)[a-z]+:\/\//i.test(url) ? 'other' : 'ssh'];
  if (/^[1-9]\d{0,5}$/.test(setting)) return Number(setting);
  throw new TueError(
    'environment',
    `TUE_GIT_CONNECTIONS is ${JSON.stringify(setting)}, and must be a number from 1 up`,
  );
}

function serverOf(host: Host, url: string): Server {
  const servers = serversByRun.get(host) ?? new Map<string, Server>();
  const [name = ''] = cloneLocation(url).split('/');
  const server = servers.get(name) ?? {
    limit: pLimit(capOf(url, host.variables)),
    isDown: false,
    failedUrls: new Set(),
    stalls: new Map(),
    stallsInARow: 0,
  };
  serversByRun.set(host, servers.set(name, server));
  return server;
}

function withoutContact(server: Server, url: string): Outcome | undefined {
  if (server.stalls.has(url) || server.stallsInARow < MOST_STALLS) return server.stalls.get(url);
  const stderr = `it was not tried, since ${server.stallsInARow} connections to its server have stalled`;
  return { status: 1, bytes: Buffer.of(), stdout: '', stderr, stalled: true };
}

async function contactOnce(
  server: Server,
  url: string,
  attempt: () => Promise<Outcome>,
): Promise<Outcome> {
  const known = withoutContact(server, url);
  if (known) return known;
  const outcome = await attempt();
  if (outcome.stalled) server.stalls.set(url, outcome);
  server.stallsInARow = outcome.stalled ? server.stallsInARow + 1 : 0;
  return outcome;
}

/** Runs a git command that talks to a URL: within its host's cap, on a shared connection, and again after a passing fault. */
export async function overNetwork(
  host: Host,
  url: string,
  options: RunOptions,
  attempt: (options: RunOptions) => Promise<Outcome>,
): Promise<Outcome> {
  if (host.offline || isLocalPath(url) || url.startsWith('file://')) return attempt(options);
  const server = serverOf(host, url);
  for (let tries = 0; ; tries++) {
    // After a failure the shared connection is suspect: it may be dead, or have the wrong key.
    const sharing = server.failedUrls.has(url) ? {} : sshSharing(host);
    const all = {
      connection: { name: url },
      ...options,
      variables: { ...sharing, ...options.variables },
    };
    const outcome = await server.limit(() => contactOnce(server, url, () => attempt(all)));
    if (outcome.status === 0) {
      server.isDown = false;
      return outcome;
    }
    server.failedUrls.add(url);
    if (faultOf(outcome) !== 'passing') return outcome;
    const wait = server.isDown ? undefined : BACKOFF_MS[tries];
    if (wait === undefined) {
      server.isDown = true;
      return outcome;
    }
    host.reporter.debug(`a network fault; trying again in about ${wait} ms`);
    // Spread out, or all that were dropped together would come back together.
    await pause(wait * (0.75 + Math.random() / 2));
  }
}
