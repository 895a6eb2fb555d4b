import { TueError } from '../base/error.js';
import { lines, words } from '../base/text.js';
import { lastWords, PLAIN_LOCALE } from '../host/process.js';
import type { Installer } from './installer.js';
import { oneByOne } from './one-by-one.js';

export const snap: Installer<'snap'> = {
  noun: ['snap', 'snaps'],
  isPackageManager: true,

  async missing(steps, { system: { host } }) {
    if (!host.which('snap')) return steps;
    const { stdout } = await host.attempt(['snap', 'list'], { variables: PLAIN_LOCALE });
    const installed = new Set(
      lines(stdout)
        .slice(1)
        .map((line) => words(line)[0]),
    );
    return steps.filter(({ name }) => !installed.has(name));
  },

  async install(steps, { system }) {
    await system.provide('snap');
    // snap takes --classic for one name at a time.
    return oneByOne(steps, async ({ name }) => {
      const outcome = await system.privileges.attempt(['snap', 'install', '--classic', '--', name], {
        show: 'progress',
      });
      if (outcome.status !== 0)
        throw new TueError('package', `snap cannot install '${name}'`, { output: lastWords(outcome) });
    });
  },
};
