import { TueError } from '../base/error.js';
import { words } from '../base/text.js';
import { refuseOffline } from '../host/download.js';
import { lastWords, PLAIN_LOCALE, type Host } from '../host/process.js';
import { listOf } from '../schema/values.js';
import type { Installer, Inventory, Rejection } from './installer.js';
import { asOneName, type PackageKind } from './kind.js';
import { newestGems } from './newest.js';
import { jointBound } from './requirements.js';
import type { RunContext } from './run-context.js';

const RUBY_PACKAGES = ['ruby', 'ruby-dev', 'rubygems-integration'];

/** The highest installed version of each gem. */
async function installedGems(host: Host): Promise<Map<string, string>> {
  if (!host.which('gem')) return new Map();
  const { stdout } = await host.run(['gem', 'list', '--local'], { variables: PLAIN_LOCALE });
  // For example: json (2.7.1, default: 2.6.1)
  const rows = [...stdout.matchAll(/^(\S+) \(\D*(\d[\w.]*).*\)$/gm)];
  return new Map(rows.map(([, name = '', version = '']) => [name, version]));
}

/** A request is a gem's name, perhaps with a version or a range: `rake:>=13`. */
function gemOf(request: string): string {
  return request.replace(/:.*/, '');
}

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

/** The installed gems that need this gem at run time. */
async function usersOf(name: string, host: Host): Promise<string[]> {
  const command = ['gem', 'dependency', '--reverse-dependencies', `^${name}$`];
  const { stdout } = await host.attempt(command, { variables: PLAIN_LOCALE });
  const [, usedBy = ''] = stdout.split('Used by');
  const rows = [...usedBy.matchAll(/^ {4}(\S+)-\d\S* \((?!.*development)/gm)];
  return rows.map(([, user = '']) => user);
}

const installer: Installer<'gem'> = {
  isPackageManager: true,

  async missing(steps, context) {
    const installed = await installedGems(context.host);
    const isDone = await Promise.all(
      steps.map(async ({ name }) => installed.has(gemOf(name)) && hasFittingVersion(name, context)),
    );
    return steps.filter((_, index) => !isDone[index]);
  },

  async install(steps, context) {
    refuseOffline(context.host, 'installing a gem');
    await context.providePackages(RUBY_PACKAGES);
    const requests = steps.map(({ name }) => name);
    const versioned = requests.filter((request) => versionFlags(request, context).length > 0);
    const plain = requests.filter((request) => !versioned.includes(request));
    const rejections = plain.length > 0 ? await installGems(plain, context) : [];
    // --version holds for a whole command, so each gem with a version gets a command of its own.
    for (const request of versioned) rejections.push(...(await installGems([request], context)));
    return rejections;
  },
};

const inventory: Inventory = {
  identities: (name) => [gemOf(name)],
  newest: newestGems,

  async versions(names, { host }) {
    const gems = names.map(gemOf);
    const installed = [...(await installedGems(host))];
    return new Map(installed.filter(([name]) => gems.includes(name)));
  },

  pinned(name, versions) {
    const version = versions.get(gemOf(name));
    return version === undefined ? name : `${gemOf(name)}:${version}`;
  },

  async dependants(names, { host }) {
    const dependants = new Map<string, string[]>();
    for (const name of names) {
      const users = await usersOf(name, host);
      if (users.length > 0) dependants.set(name, users);
    }
    return dependants;
  },

  async uninstall(names, { privileges }) {
    const flags = ['--all', '--executables', '--abort-on-dependent'];
    await privileges.run(['gem', 'uninstall', ...flags, ...names], { show: 'progress' });
  },
};

declare module '../schema/package-syntax.js' {
  interface PackageKinds {
    gem: 'gem';
  }
}

export const gem: PackageKind<'gem'> = {
  name: 'gem',
  label: { verb: 'Install', singular: 'gem', plural: 'gems' },
  entry: { types: ['gem'], name: listOf(/^\w[\w.-]*(:[\w.<>=~]+)?$/, 'the name of a gem') },
  packagesIn: words,
  namesInCall: asOneName,
  order: { immediate: 50, deferred: 60 },
  takesBound: () => true,
  rosdepInstaller: 'gem',
  worksInImage: true,
  lock: { key: 'gem', inventory },
  installer,
};
