import path from 'node:path';
import { TueError } from '../../base/error.js';
import { checkEnvironmentName } from '../../environment/create.js';
import { writeStored } from '../../environment/records/stored.js';
import { exists, readText, writeAtomically, writeLink } from '../../host/files.js';
import { packageFile, resolveUserPath } from '../../host/paths.js';
import { canPrompt, lastWords, PLAIN_LOCALE, type Host, type Outcome } from '../../host/process.js';
import { withScratch } from '../../host/scratch.js';
import { readLockFile, refuseProjectLock } from '../lock/index.js';
import { isPack, verifyPack } from '../pack/index.js';
import { fleetEvent, type FleetEvent } from '../../schema/fleet.js';
import { parseJson } from '../../schema/json.js';
import { namedReleases, releasesToSend } from './fleet-releases.js';
import { hostResults, type HostResult } from './fleet-results.js';

export interface FleetRequest {
  inventory: string;
  /** A lock, or a pack. */
  lock: string;
  env: string;
  dir?: string;
  releases: readonly string[];
  limit?: string;
  /** Sizes such as `1,10%`; the last one repeats. */
  batches?: string;
  onlyLook: boolean;
  strict: boolean;
  build: boolean;
  rollback: boolean;
  rollbackOnFailure: boolean;
  ansibleArguments: readonly string[];
}

/** The statuses of ansible-playbook for a run that went through: with no failure, a failed host, an unreachable one. */
const COMPLETE = [0, 2, 4];

/** Also abbreviated, or among other short switches. */
const CHECK_MODE = /^(--ch(e|ec|eck)?$|-[bDJkKv]*C)/;

function checkRequest(
  { inventory, lock, env, batches, onlyLook, ansibleArguments }: FleetRequest,
  host: Host,
): void {
  const check = ansibleArguments.find((word) => CHECK_MODE.test(word));
  if (check !== undefined && !onlyLook) {
    throw new TueError(
      'usage',
      `with ${check} after --, a host that has drifted would be reported as deployed`,
      {
        hint: "Use this command's own --check, before the --.",
      },
    );
  }
  checkEnvironmentName(env);
  if (batches?.split(',').some((size) => !/^([1-9]\d*|([1-9]\d?|100)%)$/.test(size))) {
    throw new TueError('usage', `--batch takes sizes such as 5, 10% or 1,10,25%, not '${batches}'`);
  }
  if (!exists(resolveUserPath(inventory))) {
    throw new TueError('file', `there is no inventory ${inventory}`);
  }
  if (!isPack(resolveUserPath(lock))) {
    const hint =
      "Put those into targets, or clone the project on each host and run 'tue sync --locked'.";
    refuseProjectLock(readLockFile(resolveUserPath(lock)), 'a fleet', hint);
  }
  if (!host.which('ansible-playbook')) {
    throw new TueError('command', 'ansible-playbook is not installed', {
      hint: 'Run: sudo apt-get install ansible-core openssh-client',
    });
  }
}

/** YAML for a text that Ansible must never read as a template. */
function literal(text: string): string {
  return `!unsafe ${JSON.stringify(text)}`;
}

/** Writes the lock to `to`. For a pack, returns a link to the pack, once all of the pack is checked. */
async function stageLock(given: string, to: string, host: Host): Promise<string | undefined> {
  const file = resolveUserPath(given);
  if (!isPack(file)) {
    writeAtomically(to, readText(file) ?? '');
    return undefined;
  }
  const { lock } = await host.reporter.activity('Checking the pack', () => verifyPack(file));
  writeStored(to, lock);
  const link = path.join(path.dirname(to), 'pack.tar');
  writeLink(file, link);
  return link;
}

/** Writes the role's variables. Files get plain names beside them, since Ansible expands `$NAME` in a path. */
async function stage(request: FleetRequest, scratch: string, host: Host): Promise<string> {
  const lock = path.join(scratch, 'tue.lock');
  const file = path.join(scratch, 'variables.yml');
  const named = namedReleases(request.releases);
  const pack = await stageLock(request.lock, lock, host);
  const releases = request.onlyLook || request.rollback ? [] : await releasesToSend(named, host);
  const entries = releases.map(({ architecture, file: tarball, sha256 }) => {
    const link = path.join(scratch, `${architecture}.tar.gz`);
    writeLink(tarball, link);
    return `${architecture}: { file: ${literal(link)}, sha256: ${literal(sha256)} }`;
  });
  // What is not asked for stays unset, so that the inventory can set it.
  const variables = Object.entries({
    tue_lock: literal(lock),
    tue_pack: pack && literal(pack),
    tue_env: literal(request.env),
    tue_releases: `{ ${entries.join(', ')} }`,
    tue_env_dir: request.dir && literal(request.dir),
    tue_batches: request.batches && JSON.stringify(request.batches.split(',')),
    tue_strict: request.strict,
    tue_build: request.build,
    tue_rollback: request.rollback,
    tue_rollback_on_failure: request.rollbackOnFailure,
  });
  writeAtomically(
    file,
    variables.flatMap(([name, value]) => (value ? `${name}: ${value}\n` : [])).join(''),
  );
  return file;
}

async function play(
  request: FleetRequest,
  scratch: string,
  host: Host,
): Promise<{ outcome: Outcome; events: FleetEvent[] }> {
  const { reporter } = host;
  const command = [
    'ansible-playbook',
    packageFile('assets/ansible/fleet.yml'),
    `--inventory=${resolveUserPath(request.inventory)}`,
    `--extra-vars=@${await stage(request, scratch, host)}`,
    ...(request.limit === undefined ? [] : [`--limit=${request.limit}`]),
    ...(request.onlyLook ? ['--check'] : []),
    ...request.ansibleArguments,
  ];
  const variables = {
    ...PLAIN_LOCALE,
    ANSIBLE_PIPELINING: host.variables.ANSIBLE_PIPELINING ?? 'true',
    ANSIBLE_INVENTORY_ANY_UNPARSED_IS_FAILED: 'true',
    // A __pycache__ beside the callback would become part of the next tarball.
    PYTHONDONTWRITEBYTECODE: '1',
    TUE_FLEET_EVENTS: '3',
  };
  const told: string[] = [];
  const run = (show: 'progress' | 'lines'): Promise<Outcome> =>
    host.attempt(command, {
      variables,
      show,
      terminal: canPrompt() ? 'prompts' : 'none',
      onMessage: (line) => told.push(line),
    });
  // ssh and Ansible may ask for a password or about a host key, so no progress display may cover the terminal.
  const outcome = await (canPrompt()
    ? reporter.lendTerminal(() => run('lines'))
    : reporter.activity('Running Ansible', () => run('progress')));
  const events = told.map((line) => parseJson(line, fleetEvent, "Ansible's report", 'command'));
  return { outcome, events };
}

/** `tue deploy fleet`: lets Ansible run our role on each host of an inventory. */
export async function deployFleet(
  request: FleetRequest,
  host: Host,
): Promise<Map<string, HostResult>> {
  checkRequest(request, host);
  const { outcome, events } = await withScratch((scratch) => play(request, scratch, host));
  const batchFailed =
    request.batches !== undefined &&
    COMPLETE.includes(outcome.status) &&
    events.some(({ event }) => event === 'failed' || event === 'unreachable');
  const hosts = hostResults(
    events,
    batchFailed ? 'not tried: an earlier batch failed' : 'not finished: Ansible ended early',
  );
  if (hosts.size > 0 && (batchFailed || [...hosts.values()].every(({ skipped }) => !skipped))) {
    return hosts;
  }
  // After a wrong argument, the last words are those of its help.
  const output = /^ansible-playbook: error: .*/m.exec(outcome.stderr)?.[0] ?? lastWords(outcome);
  if (hosts.size === 0 && outcome.status === 0) {
    throw new TueError('file', `Ansible ran on no host of ${request.inventory}`, { output });
  }
  if (events.length <= 1) {
    throw new TueError(
      'command',
      `ansible-playbook ended with status ${outcome.status} before any host was done`,
      {
        output,
      },
    );
  }
  host.reporter.warn(`ansible-playbook ended early, with status ${outcome.status}: ${output}`);
  return hosts;
}
