import pLimit, { type LimitFunction } from 'p-limit';
import { TueError } from '../../base/error.js';
import { pause } from '../../host/interrupt.js';
import type { Host, Outcome, RunOptions, Variables } from '../../host/process.js';
import { towardsCarried } from '../git/carried.js';
import { cloneLocation, isLocalPath } from '../url.js';
import { sshSharing } from './ssh-sharing.js';

/** By default sshd allows 10 sessions on a connection, and 10 logins at a time. */
const MOST_CONNECTIONS = { ssh: 10, other: 32 };
const BACKOFF_MS = [500, 1500];
/** After this many stalls in a row, the server's other repositories are not tried. */
const MOST_STALLS = 5;

/** Only a transient fault is worth another try. */
type Fault = 'stalled' | 'refused' | 'transient';

const REFUSED =
  /permission denied|authentication failed|access denied|could not read (username|password)|host key verification|certificate|repository .*(not found|does not exist)|could not be found|not appear to be a git repository|(error:|HTTP) 40[0-7]/i;
const TRANSIENT =
  /could not resolve|temporary failure|timed out|connection (reset|refused|closed)|closed by remote host|(failed to|couldn't) connect|network is unreachable|no route to host|broken pipe|early EOF|unexpected disconnect|hung up unexpectedly|RPC failed|empty reply|exchange_identification|TLS connection was non-properly|(error:|HTTP) (408|429|50[0234])/i;

/** Classifies a tool's complaint. Refusals go first: they often end in a closed connection. */
export function faultOf({ stderr, stalled }: Outcome): Fault | undefined {
  if (stalled) return 'stalled';
  if (REFUSED.test(stderr)) return 'refused';
  return TRANSIENT.test(stderr) ? 'transient' : undefined;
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

/** What one run knows of one server. */
interface Server {
  limit: LimitFunction;
  /** Retries have not helped. Until the server answers again, each repository gets one try. */
  isDown: boolean;
  failedUrls: Set<string>;
  /** By URL. A URL that has stalled is not tried again in this run. */
  stalls: Map<string, Outcome>;
  stallsInARow: number;
}

const serversByRun = new WeakMap<Host, Map<string, Server>>();

export function isOnThisMachine(url: string): boolean {
  return isLocalPath(url) || url.startsWith('file://');
}

export function isSsh(url: string): boolean {
  return !/^(?!ssh)[a-z]+:\/\//i.test(url);
}

/** A host's sshd and its web server have limits of their own. */
export function serverName(url: string): string {
  const [name = ''] = cloneLocation(url).split('/');
  return isSsh(url) ? `ssh:${name}` : name;
}

function connectionLimit(url: string, { TUE_GIT_CONNECTIONS: setting }: Variables): number {
  if (!setting) return isSsh(url) ? MOST_CONNECTIONS.ssh : MOST_CONNECTIONS.other;
  if (/^[1-9]\d{0,5}$/.test(setting)) return Number(setting);
  throw new TueError(
    'environment',
    `TUE_GIT_CONNECTIONS is ${JSON.stringify(setting)}, and must be a number from 1 up`,
  );
}

function serverOf(host: Host, url: string): Server {
  const servers = serversByRun.get(host) ?? new Map<string, Server>();
  const name = serverName(url);
  const server = servers.get(name) ?? {
    limit: pLimit(connectionLimit(url, host.variables)),
    isDown: false,
    failedUrls: new Set(),
    stalls: new Map(),
    stallsInARow: 0,
  };
  servers.set(name, server);
  serversByRun.set(host, servers);
  return server;
}

/**
 * Takes up to `wanted` free connections to a URL's server, and leaves at least one to other commands.
 * Returns a function for each connection, which gives that connection back.
 */
export function reserveConnections(host: Host, url: string, wanted: number): (() => void)[] {
  const { limit, isDown, stallsInARow } = serverOf(host, url);
  if (isDown || stallsInARow > 0) return [];
  const free = limit.concurrency - limit.activeCount - limit.pendingCount;
  const releases: (() => void)[] = [];
  while (releases.length < Math.min(wanted, free - 1)) {
    const released = new Promise<void>((resolve) => releases.push(resolve));
    void limit(() => released);
  }
  return releases;
}

/** The outcome for a URL that is not worth trying, after earlier stalls. */
function foregoneStall(server: Server, url: string): Outcome | undefined {
  const earlier = server.stalls.get(url);
  if (earlier) return earlier;
  if (server.stallsInARow < MOST_STALLS) return undefined;
  const stderr = `it was not tried, since ${server.stallsInARow} connections to its server have stalled`;
  return { status: 1, bytes: Buffer.of(), stdout: '', stderr, stalled: true };
}

async function contactOnce(
  server: Server,
  url: string,
  attempt: () => Promise<Outcome>,
): Promise<Outcome> {
  const known = foregoneStall(server, url);
  if (known) return known;
  const outcome = await attempt();
  if (outcome.stalled) server.stalls.set(url, outcome);
  server.stallsInARow = outcome.stalled ? server.stallsInARow + 1 : 0;
  return outcome;
}

/**
 * Runs a command that talks to a URL. It waits for a free connection to the server, shares SSH
 * connections, and tries again after a transient fault.
 */
export async function overNetwork(
  host: Host,
  url: string,
  options: RunOptions,
  attempt: (options: RunOptions) => Promise<Outcome>,
): Promise<Outcome> {
  const fromPack = towardsCarried(host, url, options);
  if (fromPack) return attempt(fromPack);
  if (host.offline || isOnThisMachine(url)) return attempt(options);
  const server = serverOf(host, url);
  for (let tries = 0; ; tries++) {
    // After a failure the shared connection is suspect: it may be dead, or have the wrong key.
    const sharing = server.failedUrls.has(url) ? {} : sshSharing(host);
    const runOptions = {
      connection: { name: url },
      ...options,
      variables: { ...sharing, ...options.variables },
    };
    const outcome = await server.limit(() => contactOnce(server, url, () => attempt(runOptions)));
    if (outcome.status === 0) {
      server.isDown = false;
      return outcome;
    }
    server.failedUrls.add(url);
    if (faultOf(outcome) !== 'transient') return outcome;
    // git's `insteadOf` can lead any URL to an sshd, which turns away too many logins like this.
    if (outcome.stderr.includes('exchange_identification')) {
      server.limit.concurrency = Math.min(server.limit.concurrency, MOST_CONNECTIONS.ssh);
    }
    const wait = server.isDown ? undefined : BACKOFF_MS[tries];
    if (wait === undefined) {
      server.isDown = true;
      return outcome;
    }
    host.reporter.debug(`a network fault; trying again in about ${wait} ms`);
    // The random part keeps commands that failed together from coming back together.
    await pause(wait * (0.75 + Math.random() / 2));
  }
}
