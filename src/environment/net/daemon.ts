// ros2cli's daemon keeps the variables of its start. Each domain has one, on a loopback port that all users share.
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { failureOrRethrow, TueError } from '../../base/error.js';
import { parseVariables } from '../../host/bash.js';
import { ownProcesses } from '../../host/own-processes.js';
import { Host, lastWords, type Variables } from '../../host/process.js';
import { activated, withOwnVariables } from '../activation.js';
import type { Environment } from '../environment.js';

/** ros2 itself waits ten seconds for the daemon, but for ever for an answer. */
const ANSWER_MS = 30_000;
const EXIT_MS = 10_000;
const POLL_MS = 50;

interface Daemon {
  pid: number;
  domain: number;
  variables?: Variables;
}

/** Up to Galactic the daemon is a script. From Humble on it is `python3 -c CODE --name ros2-daemon`. */
function isDaemon(words: readonly string[]): boolean {
  const isScript = path.basename(words[1] ?? '') === '_ros2_daemon';
  const isCode = words[1] === '-c' && words[3] === '--name' && words[4] === 'ros2-daemon';
  return (isScript || isCode) && words.includes('--ros-domain-id');
}

function ownDaemons(): Daemon[] {
  return ownProcesses(isDaemon).map(({ pid, words, variables }) => ({
    pid,
    domain: Number(words[words.indexOf('--ros-domain-id') + 1]),
    variables,
  }));
}

/** A daemon that was started outside any environment serves the active one. */
function serves({ variables }: Daemon, { name }: Environment): boolean {
  return variables !== undefined && (variables.TUE_ENV || process.env.TUE_ENV) === name;
}

/** A host with the variables that a shell gets from the environment at this moment. */
async function activeHost(environment: Environment, { reporter, variables }: Host): Promise<Host> {
  const outside = new Host(reporter, withOwnVariables(variables));
  const { stdout } = await outside.run(activated(environment, ['/usr/bin/env', '-0']));
  return new Host(reporter, parseVariables(stdout));
}

function domainOf({ variables }: Host): number {
  return Number(variables.ROS_DOMAIN_ID ?? 0);
}

async function ask(host: Host, verb: 'start' | 'stop' | 'status', domain: number): Promise<string> {
  const signal = AbortSignal.timeout(ANSWER_MS);
  const variables = { ROS_DOMAIN_ID: String(domain) };
  // In `/`, the daemon keeps no folder of the user's busy.
  const outcome = await host.attempt(['ros2', 'daemon', verb], { variables, signal, cwd: '/' });
  if (outcome.status === 0) return outcome.stdout;
  const cause = signal.aborted ? 'no answer' : lastWords(outcome).trim().split('\n').at(-1);
  throw new TueError('command', `'ros2 daemon ${verb}' failed${cause ? `: ${cause}` : ''}`);
}

/** ros2 returns before the process has ended. */
async function stop(host: Host, { pid, domain }: Daemon): Promise<void> {
  await ask(host, 'stop', domain);
  for (let waited = 0; ownDaemons().some((one) => one.pid === pid); waited += POLL_MS) {
    if (waited >= EXIT_MS) throw new TueError('command', `process ${pid} has not stopped`);
    await sleep(POLL_MS);
  }
}

/** `start` also succeeds where another daemon has the port, and before the daemon has joined the network. */
async function start(host: Host, domain: number): Promise<void> {
  const earlier = ownDaemons().map(({ pid }) => pid);
  await ask(host, 'start', domain);
  const answers = (await ask(host, 'status', domain)).includes('is running');
  if (!answers) throw new TueError('command', 'the new daemon ended at once');
  if (ownDaemons().some((one) => one.domain === domain && !earlier.includes(one.pid))) return;
  throw new TueError('command', `a daemon of another user or environment has domain ${domain}`);
}

async function restart(environment: Environment, host: Host, oldDomain: number): Promise<void> {
  const active = await activeHost(environment, host);
  const domain = domainOf(active);
  const daemons = ownDaemons().filter((one) => [oldDomain, domain].includes(one.domain));
  const stale = daemons.filter((one) => serves(one, environment));
  if (stale.length === 0) {
    const isInUse = process.env.TUE_ENV === environment.name;
    if (!isInUse || !daemons.some((one) => one.domain === domain)) return;
    throw new TueError('command', 'it was started outside this environment');
  }
  if (!active.which('ros2')) throw new TueError('command', 'the environment has no ros2');
  for (const daemon of stale) await stop(active, daemon);
  await start(active, domain);
  host.reporter.info(`restarted the ROS 2 daemon, on domain ${domain}`);
}

/** The change of network stands, whatever becomes of the daemon. */
async function orWarn<Result>(host: Host, work: Promise<Result>): Promise<Result | undefined> {
  try {
    return await work;
  } catch (error) {
    const { message } = failureOrRethrow(error);
    host.reporter.warn(
      `the ROS 2 daemon was not restarted: ${message}. To give it the new settings, run 'ros2 daemon stop' and 'ros2 daemon start'.`,
    );
    return undefined;
  }
}

/** Makes a change of settings, and then restarts the environment's daemon if one runs. */
export async function withDaemonRestart<Result>(
  environment: Environment,
  host: Host,
  change: () => Promise<Result>,
): Promise<Result> {
  if (ownDaemons().length === 0) return change();
  const before = await orWarn(host, activeHost(environment, host));
  const result = await change();
  if (before) await orWarn(host, restart(environment, host, domainOf(before)));
  return result;
}
