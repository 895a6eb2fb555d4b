import { PLAIN_LOCALE, type Host } from '../../host/process.js';
import { splitPackage } from './installed.js';
import type { AptPrograms } from './programs.js';
import type { Simulation } from './simulation.js';

function fieldOf(stanza: string, name: string): string {
  return new RegExp(`^${name}: (.*)$`, 'm').exec(stanza)?.[1] ?? '';
}

/** Whether a field such as `old (<< 2), other` names that version of a package. */
async function names(field: string, name: string, version: string, host: Host): Promise<boolean> {
  for (const [, named, operator, edge = ''] of field.matchAll(
    /([^\s,(]+)\s*(?:\(([<=>]+)\s*([^)\s]+)\s*\))?/g,
  )) {
    if (named !== name) continue;
    if (operator === undefined) return true;
    if ((await host.attempt(['dpkg', '--compare-versions', version, operator, edge])).status === 0)
      return true;
  }
  return false;
}

async function controlStanzas(
  programs: AptPrograms,
  { installs }: Simulation,
  file?: string,
): Promise<string[]> {
  const wanted = [...installs].map(([name, version]) => `${name}=${version}`);
  const fromArchives = await programs.query('apt-cache', ['show', '--', ...wanted]);
  const fromFile =
    file === undefined
      ? undefined
      : await programs.host.attempt(['dpkg-deb', '--field', '--', file]);
  return `${fromArchives.stdout}\n\n${fromFile?.stdout ?? ''}`.split('\n\n');
}

/**
 * For each package that would go, the new package that says it replaces it. Two packages that each say so of the
 * other are rivals, and neither is a successor.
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
    for (const stanza of stanzas) {
      if (!(await names(fieldOf(stanza, 'Replaces'), splitPackage(removed).name, version, host)))
        continue;
      const successor = fieldOf(stanza, 'Package');
      const { stdout: replacedByOld } = await host.attempt(
        ['dpkg-query', '--show', '--showformat=${Replaces},', '--', removed],
        { variables: PLAIN_LOCALE },
      );
      if (!(await names(replacedByOld, successor, fieldOf(stanza, 'Version'), host)))
        successors.set(removed, successor);
    }
  }
  return successors;
}
