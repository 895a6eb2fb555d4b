import type { Outcome } from '../../host/process.js';
import type { AptPrograms } from './programs.js';

/** What apt says that an installation would do. A foreign package's name ends in `:ARCHITECTURE`. */
export interface Simulation {
  outcome: Outcome;
  /** The new version of each package that is installed, upgraded or downgraded. */
  installs: Map<string, string>;
  /** The present version of each package that is removed. */
  removals: Map<string, string>;
}

/** The pattern's groups are a package's name and its version. */
function versionsIn(output: string, pattern: RegExp): Map<string, string> {
  const versions = new Map<string, string>();
  for (const [, name = '', version = ''] of output.matchAll(pattern)) versions.set(name, version);
  return versions;
}

export async function simulate(
  programs: AptPrograms,
  requests: readonly string[],
  options: readonly string[] = [],
): Promise<Simulation> {
  const flags = ['--simulate', '--quiet', '--yes', '--allow-downgrades', ...options];
  const outcome = await programs.query('apt-get', [...flags, 'install', '--', ...requests]);
  return {
    outcome,
    installs: versionsIn(outcome.stdout, /^Inst (\S+) (?:\[\S+\] )?\((\S+)/gm),
    removals: versionsIn(outcome.stdout, /^(?:Remv|Purg) (\S+)(?: \[(\S+)\])?/gm),
  };
}
