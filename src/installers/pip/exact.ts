// Installs exactly the given locked packages: no other version, no other file, and no dependency.
import path from 'node:path';
import { TueError } from '../../base/error.js';
import { withoutSecrets } from '../../base/secrets.js';
import { someOf } from '../../base/text.js';
import { refuseOffline } from '../../host/download.js';
import { append, listDirectory, writeAtomically } from '../../host/files.js';
import { lastWords, type Outcome } from '../../host/process.js';
import { UNSERVED_HINT } from '../locked-files.js';
import type { RunContext } from '../run-context.js';
import { interpreterOf, runPip, wheelFolderOf } from './command.js';
import { externallyManagedError } from './complaints.js';
import {
  hashedLineOf,
  isFromGit,
  mismatchIn,
  textOf,
  type LockedRequirement,
} from './locked-requirement.js';
import { projectOf } from './names.js';
import { optionsToReach } from './sources.js';
import { pipStatusOf } from './status.js';
import { installHashedWithUv } from './uv.js';

/** pip would keep an installed package whose number is the same, although its commit or file differs. */
const EXACTLY = ['--no-deps', '--force-reinstall'];

export function lockedFailure(
  outcome: Outcome,
  asked: readonly LockedRequirement[],
  hint = UNSERVED_HINT,
): TueError {
  const known = mismatchIn(outcome, asked) ?? externallyManagedError(outcome);
  if (known) return known;
  const notFound = /No matching distribution found for (\S+)/.exec(outcome.stderr)?.[1];
  const message = notFound
    ? `pip finds no '${notFound}', which the lock asks for`
    : `pip cannot get the locked ${someOf(asked.map(textOf))}`;
  const output = lastWords(outcome, notFound ? 4 : 20);
  return new TueError('package', message, { output, hint });
}

/**
 * The package as a folder of wheels holds it. A wheel that was built from an sdist or from git has
 * no checksum in the lock; its source was verified when the wheel was built.
 */
function inFolder(locked: LockedRequirement, folder: string): LockedRequirement {
  const sha256 = locked.file?.endsWith('.whl') ? locked.sha256 : undefined;
  if (!isFromGit(locked)) return { ...locked, sha256, location: undefined };
  // The name of a wheel starts with NAME-VERSION.
  const wheels = listDirectory(folder).map((name) => name.split('-'));
  const version = wheels.find(([name = '']) => projectOf(name) === locked.project)?.[1];
  if (version !== undefined) return { ...locked, version, location: undefined };
  throw new TueError('package', `there is no wheel of ${locked.project} in ${folder}`);
}

/** The content of a `direct_url.json`, as PEP 610 defines it. */
function originOf(locked: LockedRequirement, location: string): object {
  const [address = '', fragment = ''] = location.split('#');
  const subdirectory = /subdirectory=([^&]+)/.exec(fragment)?.[1];
  if (!isFromGit(locked)) {
    const info = locked.sha256 === undefined ? {} : { hash: `sha256=${locked.sha256}` };
    return { url: address.replace(/:\/\/[^/]*@/, '://'), subdirectory, archive_info: info };
  }
  const [, url, commit] = /^git\+(.*)@(\w+)$/.exec(withoutSecrets(address)) ?? [];
  return { url, subdirectory, vcs_info: { vcs: 'git', commit_id: commit } };
}

/** A wheel from a folder does not say which commit or URL it stands for. pip keeps that in `direct_url.json`. */
async function recordOrigins(
  packages: readonly LockedRequirement[],
  context: RunContext,
): Promise<void> {
  if (packages.every(({ location }) => location === undefined)) return;
  const { distributions } = await pipStatusOf(context.host, interpreterOf(context));
  for (const locked of packages) {
    const installed = distributions[locked.project];
    if (locked.location === undefined || !installed?.local) continue;
    const { metadata } = installed;
    const origin = JSON.stringify(originOf(locked, locked.location));
    writeAtomically(path.join(metadata, 'direct_url.json'), origin);
    append(path.join(metadata, 'RECORD'), `${path.basename(metadata)}/direct_url.json,,\n`);
  }
}

async function installHashed(
  packages: readonly LockedRequirement[],
  options: readonly string[],
  context: RunContext,
): Promise<void> {
  const { host, python } = context;
  const requirement = packages.map(hashedLineOf);
  const suitsUv = python && options.length === 0 && !wheelFolderOf(context);
  if (suitsUv && (await installHashedWithUv(host, python, requirement))) return;
  const args = [...options, ...EXACTLY, '--require-hashes'];
  const outcome = await runPip(context, 'install', args, { requirement });
  if (outcome.status !== 0) throw lockedFailure(outcome, packages);
}

/** Throws if that fails. pip verifies all files that have a checksum before it installs the first. */
export async function installExactly(
  packages: readonly LockedRequirement[],
  entryOptions: readonly string[],
  context: RunContext,
): Promise<void> {
  const folder = wheelFolderOf(context);
  const asked = folder ? packages.map((locked) => inFolder(locked, folder)) : packages;
  const remote = asked.find(({ location = '' }) => /(?<!file):\/\//.test(location));
  if (remote) refuseOffline(context.host, `installing '${textOf(remote)}'`);
  if (asked.some(isFromGit)) await context.provide('git');

  const entries = context.requirements.ofThisEnvironment('pip').map(({ name }) => name);
  const archives = asked.flatMap(({ archive }) => archive ?? []);
  const options = [...entryOptions, ...optionsToReach(archives, entries)];
  // pip takes hashes for all requirements of a command, or for none.
  const hashed = asked.filter(({ sha256 }) => sha256 !== undefined);
  const others = asked.filter(({ sha256 }) => sha256 === undefined);
  if (hashed.length > 0) await installHashed(hashed, options, context);
  if (others.length > 0) {
    const args = [...options, ...EXACTLY, '--', ...others.map(textOf)];
    const outcome = await runPip(context, 'install', args);
    if (outcome.status !== 0) throw lockedFailure(outcome, others);
  }
  if (folder) await recordOrigins(packages, context);
}
