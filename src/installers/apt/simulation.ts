import type { Outcome } from '../../host/process.js';
import type { AptPrograms } from './programs.js';

/** What apt says that an installation would do. A foreign package's name ends in `:ARCHITECTURE`. */
export interface Simulation {
  outcome: Outcome;
  /** The new version of each package that is installed, upgraded or downgraded. */
  installs: Map<string, string>;
  /** The present version of each package that goes. */
  removals: Map<string, string>;
}

export async function simulate(
  programs: AptPrograms,
  requests: readonly string[],
  options: readonly string[] = [],
): Promise<Simulation> {
  const flags = ['--quiet', '--yes', '--allow-downgrades', ...options];
  const outcome = await programs.query('apt-get', [
    '--simulate',
    ...flags,
    'install',
    '--',
    ...requests,
  ]);
  const versionsIn = (pattern: RegExp): Map<string, string> =>
    new Map(
      [...outcome.stdout.matchAll(pattern)].map(([, name = '', version = '']) => [name, version]),
    );
  return {
    outcome,
    installs: versionsIn(/^Inst (\S+) (?:\[\S+\] )?\((\S+)/gm),
    removals: versionsIn(/^(?:Remv|Purg) (\S+)(?: \[(\S+)\])?/gm),
  };
}
