import { TueError } from '../base/error.js';
import { lines, words } from '../base/text.js';
import { refuseOffline } from '../host/download.js';
import { lastWords, PLAIN_LOCALE, type Host } from '../host/process.js';
import { isInAnyRoot } from '../host/root/place.js';
import { listOf } from '../schema/values.js';
import type { Installer, Inventory } from './installer.js';
import { asOneName, type PackageKind } from './kind.js';
import { newestSnaps } from './newest.js';
import { oneByOne } from './one-by-one.js';
import type { RunContext } from './run-context.js';

/** The version of each installed snap. */
async function installedSnaps(host: Host): Promise<Map<string, string>> {
  if (!host.which('snap')) return new Map();
  const { stdout } = await host.attempt(['snap', 'list'], { variables: PLAIN_LOCALE });
  const rows = lines(stdout).slice(1).map(words);
  return new Map(rows.map(([name = '', version = '']) => [name, version]));
}

/** snapd is a service, and a root runs no services. */
export function snapInRoot(name: string): TueError {
  return new TueError(
    'package',
    `the snap '${name}' cannot be installed in an isolated environment`,
    {
      hint: 'Snaps belong on the host: install it there, and leave it out of what this environment asks for.',
    },
  );
}

async function installSnap(name: string, { privileges }: RunContext): Promise<void> {
  const command = ['snap', 'install', '--classic', '--', name];
  const outcome = await privileges.attempt(command, { show: 'progress' });
  if (outcome.status === 0) return;
  throw new TueError('package', `snap cannot install '${name}'`, { output: lastWords(outcome) });
}

const installer: Installer<'snap'> = {
  isPackageManager: true,

  async missing(steps, { host }) {
    const installed = await installedSnaps(host);
    return steps.filter(({ name }) => !installed.has(name));
  },

  async install(steps, context) {
    if (isInAnyRoot()) throw snapInRoot(steps.map(({ name }) => name).join(' '));
    refuseOffline(context.host, 'installing a snap');
    await context.provide('snap');
    // snap takes --classic for one name at a time.
    return oneByOne(steps, ({ name }) => installSnap(name, context));
  },
};

const inventory: Inventory = {
  identities: (name) => [name],

  async versions(names, { host }) {
    const installed = [...(await installedSnaps(host))];
    return new Map(installed.filter(([name]) => names.includes(name)));
  },

  newest: async (names, context) => newestSnaps(await inventory.versions(names, context), context),

  // The store serves only a channel's newest revision.
  pinned: (name) => name,

  async uninstall(names, { privileges }) {
    await privileges.run(['snap', 'remove', '--', ...names], { show: 'progress' });
  },
};

declare module '../schema/package-syntax.js' {
  interface PackageKinds {
    snap: 'snap';
  }
}

export const snap: PackageKind<'snap'> = {
  name: 'snap',
  label: { verb: 'Install', singular: 'snap', plural: 'snaps' },
  entry: { types: ['snap'], name: listOf(/^[a-z0-9][a-z0-9_-]*$/i, 'the name of a snap') },
  packagesIn: words,
  namesInCall: asOneName,
  order: { immediate: 40, deferred: 50 },
  takesBound: () => false,
  rosdepInstaller: null,
  worksInImage: false,
  lock: { key: 'snap', inventory },
  installer,
};
