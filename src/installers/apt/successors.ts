import { PLAIN_LOCALE, type Host } from '../../host/process.js';
import { splitPackage } from './installed.js';
import type { AptPrograms } from './programs.js';
import type { Simulation } from './simulation.js';

function fieldOf(stanza: string, name: string): string {
  return new RegExp(`^${name}: (.*)$`, 'm').exec(stanza)?.[1] ?? '';
}

/** `NAME` or `NAME (OPERATOR VERSION)` */
const RELATION = /([^\s,(]+)\s*(?:\(([<=>]+)\s*([^)\s]+)\s*\))?/g;

/** Whether a field such as `old (<< 2), other` covers that version of a package. */
async function covers(field: string, name: string, version: string, host: Host): Promise<boolean> {
  for (const [, related, operator, limit = ''] of field.matchAll(RELATION)) {
    if (related !== name) continue;
    if (operator === undefined) return true;
    const { status } = await host.attempt(['dpkg', '--compare-versions', version, operator, limit]);
    if (status === 0) return true;
  }
  return false;
}

/** The control data of each package that apt would install, from an archive or from the package file. */
async function controlStanzas(
  programs: AptPrograms,
  { installs }: Simulation,
  file?: string,
): Promise<string[]> {
  const packages = [...installs].map(([name, version]) => `${name}=${version}`);
  const outcomes = [await programs.query('apt-cache', ['show', '--', ...packages])];
  if (file !== undefined) {
    outcomes.push(await programs.host.attempt(['dpkg-deb', '--field', '--', file]));
  }
  return outcomes.flatMap(({ stdout }) => stdout.split('\n\n'));
}

async function replacesFieldOfInstalled(name: string, host: Host): Promise<string> {
  const command = ['dpkg-query', '--show', '--showformat=${Replaces},', '--', name];
  const { stdout } = await host.attempt(command, { variables: PLAIN_LOCALE });
  return stdout;
}

/**
 * Maps each package that apt would remove to the new package whose `Replaces` field covers it.
 * Two packages that replace each other are alternatives, and neither is a successor.
 */
export async function successorsIn(
  programs: AptPrograms,
  simulation: Simulation,
  file?: string,
): Promise<Map<string, string>> {
  const { host } = programs;
  const successors = new Map<string, string>();
  if (simulation.removals.size === 0) return successors;
  const stanzas = await controlStanzas(programs, simulation, file);
  for (const [removed, version] of simulation.removals) {
    const { name } = splitPackage(removed);
    for (const stanza of stanzas) {
      const replacesRemoved = await covers(fieldOf(stanza, 'Replaces'), name, version, host);
      if (!replacesRemoved) continue;
      const successor = fieldOf(stanza, 'Package');
      const replacedByRemoved = await replacesFieldOfInstalled(removed, host);
      const isMutual = await covers(replacedByRemoved, successor, fieldOf(stanza, 'Version'), host);
      if (!isMutual) successors.set(removed, successor);
    }
  }
  return successors;
}
