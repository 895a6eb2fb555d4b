import { TueError } from '../base/error.js';
import { lastWords, PLAIN_LOCALE } from '../host/process.js';
import type { Installer } from './installer.js';
import { PREREQUISITES } from './machine.js';

export const gem: Installer<'gem'> = {
  noun: ['gem', 'gems'],
  isPackageManager: true,

  async missing(steps, { system: { host } }) {
    if (!host.which('gem')) return steps;
    const { stdout } = await host.run(['gem', 'list', '--local'], { variables: PLAIN_LOCALE });
    const installed = new Map(
      [...stdout.matchAll(/^(\S+) \((.*)\)$/gm)].map(([, name, versions = '']) => [name, versions.split(/[ ,]+/)]),
    );
    return steps.filter((step) => {
      const [name, version] = step.name.split(':');
      return !installed.has(name) || (version !== undefined && !installed.get(name)?.includes(version));
    });
  },

  async install(steps, { system }) {
    await system.providePackages(PREREQUISITES.gem);
    // No `--` here: gem hands what follows it to the compiler. The schema keeps a name from starting with a dash.
    const outcome = await system.privileges.attempt(['gem', 'install', ...steps.map(({ name }) => name)], {
      show: 'progress',
      variables: PLAIN_LOCALE,
    });
    if (outcome.status === 0) return [];
    const output = lastWords(outcome);
    const unknown = steps.filter(({ name }) =>
      outcome.stderr.includes(`Could not find a valid gem '${name.split(':')[0]}'`),
    );
    if (unknown.length === 0) throw new TueError('package', 'gem install failed', { output });
    return unknown.map(({ name }) => ({
      name,
      error: new TueError('package', `there is no gem '${name}'`, { output }),
    }));
  },
};
