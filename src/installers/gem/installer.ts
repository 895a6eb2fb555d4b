import { TueError } from '../../base/error.js';
import { refuseOffline } from '../../host/download.js';
import { lastWords, PLAIN_LOCALE } from '../../host/process.js';
import type { Installer, Rejection } from '../installer.js';
import { checkCovered } from '../locked-files.js';
import { jointBound } from '../requirements.js';
import type { RunContext } from '../run-context.js';
import { installLockedGems, isLocked } from './locked-install.js';
import { gemOf, installedGems } from './status.js';

export const RUBY_PACKAGES = ['ruby', 'ruby-dev', 'rubygems-integration'];

/** The recipe's version or range, and the manifests' bounds, as gem's own flags. */
function versionFlags(request: string, { requirements }: RunContext): string[] {
  const [, version] = request.split(':');
  const bound = jointBound(requirements.boundsOn('gem').get(request) ?? []).replaceAll('==', '=');
  const range = [version, bound].filter(Boolean).join(',');
  return range === '' ? [] : [`--version=${range}`];
}

async function hasFittingVersion(request: string, context: RunContext): Promise<boolean> {
  const flags = versionFlags(request, context);
  if (flags.length === 0) return true;
  const command = ['gem', 'list', '--installed', '--exact', gemOf(request), ...flags];
  return (await context.host.attempt(command)).status === 0;
}

async function installGems(requests: readonly string[], context: RunContext): Promise<Rejection[]> {
  // No `--` here: gem hands what follows it to the compiler. The schema refuses a leading dash.
  const args = requests.flatMap((request) => [gemOf(request), ...versionFlags(request, context)]);
  // During a sync, an installed dependency keeps its locked version.
  if (context.requirements.locked) args.push('--minimal-deps');
  const outcome = await context.privileges.attempt(['gem', 'install', ...args], {
    show: 'progress',
    variables: PLAIN_LOCALE,
  });
  if (outcome.status === 0) return [];
  const output = lastWords(outcome);
  const unknown = requests.filter((request) =>
    outcome.stderr.includes(`Could not find a valid gem '${gemOf(request)}'`),
  );
  if (unknown.length === 0) throw new TueError('package', 'gem install failed', { output });
  return unknown.map((name) => ({
    name,
    error: new TueError('package', `there is no gem '${name}'`, { output }),
  }));
}

/** Lets gem choose the versions. */
async function installResolving(requests: string[], context: RunContext): Promise<Rejection[]> {
  const versioned = requests.filter((request) => versionFlags(request, context).length > 0);
  const plain = requests.filter((request) => !versioned.includes(request));
  const rejections = plain.length > 0 ? await installGems(plain, context) : [];
  // --version holds for a whole command, so each gem with a version gets a command of its own.
  for (const request of versioned) rejections.push(...(await installGems([request], context)));
  return rejections;
}

export const gemInstaller: Installer<'gem'> = {
  isPackageManager: true,

  async missing(steps, context) {
    const installed = await installedGems(context.host);
    const isDone = await Promise.all(
      steps.map(async ({ name }) => installed.has(gemOf(name)) && hasFittingVersion(name, context)),
    );
    return steps.filter((_, index) => !isDone[index]);
  },

  async install(steps, context) {
    const { host, requirements } = context;
    const { locked: lock } = requirements;
    const requests = steps.map(({ name }) => name);
    const pinned = requests.filter((request) => lock && isLocked(request, lock));
    const open = requests.filter((request) => !pinned.includes(request));
    const isInFolder = open.length === 0 && lock?.folders?.gem !== undefined;
    if (!isInFolder) refuseOffline(host, 'installing a gem');
    await context.providePackages(RUBY_PACKAGES);
    if (!lock) return installResolving(open, context);

    const lacking = open.filter((request) => !lock.packagesAt('gem').has(gemOf(request)));
    checkCovered('gem', lacking, lock, host);
    const rejections = pinned.length > 0 ? await installLockedGems(pinned, lock, context) : [];
    if (rejections.length > 0) return rejections;
    return installResolving(open, context);
  },
};
