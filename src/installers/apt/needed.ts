// Which of the installed packages a lock holds.
import { sortedUnique } from '../../base/text.js';
import { PLAIN_LOCALE, type Host } from '../../host/process.js';
import type { LockedPackage } from '../../schema/lock.js';
import type { LockedByIdentity } from '../locked-set.js';
import { automaticPackages, installedControls, plainIdentity, type Control } from './control.js';
import { PackageGraph, type Route } from './graph.js';
import { identityOf } from './installed.js';

/** A provider that apt chose by itself comes before a provider that somebody installed for another reason. */
export async function installedGraph(host: Host, native: string): Promise<PackageGraph> {
  const controls = await installedControls(host, native);
  const automatic = automaticPackages(native);
  const isAutomatic = ({ identity }: Control): boolean => automatic.has(identity);
  const others = controls.filter((control) => !isAutomatic(control));
  return new PackageGraph([...controls.filter(isAutomatic), ...others], native);
}

/** The essential packages and what they depend on. Every machine has them. */
export function baseOf(graph: PackageGraph): Set<Control> {
  const essential = graph.controls.filter(({ isEssential }) => isEssential);
  return graph.reach(essential, { prefers: ({ priority }) => priority === 'required' });
}

/** The packages that one package needs at exactly one version. */
function tiesOf(control: Control, graph: PackageGraph): Control[] {
  const exact = control.depends.filter((group) => group.every(({ operator }) => operator === '='));
  return exact.flatMap((group) => graph.candidatesFor(group, control));
}

/** `libc6-dev` needs exactly its own version of `libc6`, so neither can be installed at a version without the other. */
function addTiedPackages(
  needed: Set<Control>,
  base: ReadonlySet<Control>,
  graph: PackageGraph,
): void {
  const tiesInBase = [...base].map((control) => ({ control, ties: tiesOf(control, graph) }));
  // The loop also visits the packages that it adds.
  for (const one of needed) {
    for (const tie of tiesOf(one, graph)) {
      if (base.has(tie)) needed.add(tie);
    }
    for (const { control, ties } of tiesInBase) {
      if (ties.includes(one)) needed.add(control);
    }
  }
}

/** What the names need among the packages of the graph, apart from the base system. */
export function neededIn(
  graph: PackageGraph,
  names: readonly string[],
  earlier: LockedByIdentity,
  installsRecommended: boolean,
): Set<Control> {
  const lockedAs = new Map<Control, LockedPackage>();
  for (const [identity, locked] of earlier) {
    const control = graph.named(identity);
    if (control) lockedAs.set(control, locked);
  }
  const isUnchanged = (control: Control): boolean =>
    lockedAs.get(control)?.version === control.version;
  const base = baseOf(graph);
  const route: Route = {
    base,
    prefers: (control) => lockedAs.has(control),
    // A locked package keeps the recommended packages that it had, whatever this machine has besides.
    takesRecommended: (recommended, by) =>
      lockedAs.has(recommended) || (installsRecommended && !isUnchanged(by)),
  };
  const roots = sortedUnique(names).flatMap((name) => graph.meantBy(name, route));
  const needed = graph.reach(roots, route);
  addTiedPackages(needed, base, graph);
  return needed;
}

async function installsRecommended(host: Host): Promise<boolean> {
  const command = ['apt-config', 'shell', 'value', 'APT::Install-Recommends/b'];
  const { stdout } = await host.attempt(command, { variables: PLAIN_LOCALE });
  return !stdout.includes('false');
}

/** The named packages and all that they brought along. A named package keeps the name that its recipe uses. */
export async function neededPackages(
  names: readonly string[],
  earlier: LockedByIdentity,
  host: Host,
  native: string,
): Promise<LockedByIdentity> {
  const graph = await installedGraph(host, native);
  const needed = neededIn(graph, names, earlier, await installsRecommended(host));
  const packages = new Map<string, LockedPackage>();
  for (const identity of names.map(identityOf)) {
    const control = graph.named(identity);
    if (control) {
      packages.set(identity, { version: control.version, architecture: control.architecture });
    }
  }
  const named = new Set([...packages.keys()].map((identity) => plainIdentity(identity, native)));
  for (const { identity, version, architecture } of needed) {
    if (!named.has(identity)) packages.set(identity, { version, dependency: true, architecture });
  }
  return packages;
}

/** The packages of `earlier` that a needed package recommends, and that somebody has removed. apt keeps all other dependencies. */
export async function absentPackages(
  names: readonly string[],
  earlier: LockedByIdentity,
  host: Host,
  native: string,
): Promise<string[]> {
  const graph = await installedGraph(host, native);
  const needed = neededIn(graph, names, earlier, await installsRecommended(host));
  const unmet = [...needed].flatMap((control) =>
    control.recommends.filter((group) => graph.candidatesFor(group, control).length === 0),
  );
  const recommended = new Set(unmet.flat().map(({ name }) => name));
  return [...earlier.keys()].filter((one) => recommended.has(one) && !graph.named(one));
}
