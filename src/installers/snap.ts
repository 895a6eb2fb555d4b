import { TueError } from '../base/error.js';
import { lines, words } from '../base/text.js';
import { refuseOffline } from '../host/download.js';
import { lastWords, PLAIN_LOCALE, type Host } from '../host/process.js';
import type { Installer } from './installer.js';
import { oneByOne } from './one-by-one.js';

async function installedSnaps(host: Host): Promise<Map<string, string>> {
  const listing =
    host.which('snap') &&
    (await host.attempt(['snap', 'list'], { variables: PLAIN_LOCALE })).stdout;
  return new Map(
    lines(listing ?? '')
      .slice(1)
      .map(words)
      .map(([name = '', version = '']) => [name, version]),
  );
}

export const snap: Installer<'snap'> = {
  noun: ['snap', 'snaps'],
  isPackageManager: true,

  async missing(steps, { host }) {
    const installed = await installedSnaps(host);
    return steps.filter(({ name }) => !installed.has(name));
  },

  inventory: {
    identities: (name) => [name],
    versions: async (names, context) =>
      new Map([...(await installedSnaps(context.host))].filter(([name]) => names.includes(name))),
    // The store serves only a channel's newest revision.
    pinned: (name) => name,
    uninstall: async (names, context) =>
      void (await context.privileges.run(['snap', 'remove', '--', ...names], { show: 'progress' })),
  },

  async install(steps, context) {
    refuseOffline(context.host, 'installing a snap');
    await context.provide('snap');
    // snap takes --classic for one name at a time.
    return oneByOne(steps, async ({ name }) => {
      const outcome = await context.privileges.attempt(
        ['snap', 'install', '--classic', '--', name],
        {
          show: 'progress',
        },
      );
      if (outcome.status !== 0)
        throw new TueError('package', `snap cannot install '${name}'`, {
          output: lastWords(outcome),
        });
    });
  },
};
