// apt installs the first alternative of a dependency only on a machine that has no other alternative.
// A lock holds what was tested, so it says where that is not what a bare machine would have got.
import { someOf } from '../../base/text.js';
import type { LockedByIdentity } from '../locked-set.js';
import type { Apt } from './apt.js';
import type { Control } from './control.js';
import type { PackageGraph } from './graph.js';
import { baseOf, installedGraph, neededIn } from './needed.js';
import { policiesOf } from './policy.js';

/** The packages that one package needs, where its dependency has no alternative. */
function withoutChoice(control: Control, graph: PackageGraph): Control[] {
  const single = control.depends.filter((alternatives) => alternatives.length === 1);
  return single.flatMap((alternatives) => graph.candidatesFor(alternatives, control));
}

/** `added` are the packages that the earlier lock did not have, so each substitute is named once. */
export async function warnOfSubstitutes(
  added: LockedByIdentity,
  names: readonly string[],
  apt: Apt,
): Promise<void> {
  const { host } = apt.programs;
  const graph = await installedGraph(host, await apt.architecture());
  const needed = [...neededIn(graph, names, new Map(), false)];
  const anyway = new Set([...baseOf(graph), ...needed.flatMap((one) => withoutChoice(one, graph))]);
  /** By the name of a first alternative that is not installed. */
  const substitutes = new Map<string, string>();
  for (const control of needed) {
    for (const [first, ...others] of control.depends) {
      if (!first || graph.candidatesFor([first], control).length > 0) continue;
      const candidates = graph.candidatesFor(others, control);
      if (candidates.some((candidate) => anyway.has(candidate))) continue;
      const substitute = candidates.find(({ identity }) => added.get(identity)?.dependency);
      if (substitute) substitutes.set(first.name, substitute.identity);
    }
  }
  const policies = await policiesOf(apt.programs, [...substitutes.keys()]);
  const pairs = policies
    .filter(({ name, candidate }) => candidate !== undefined && substitutes.has(name))
    .map(({ name }) => `${substitutes.get(name)} instead of ${name}`);
  if (pairs.length === 0) return;
  const fix =
    'To lock what a bare machine gets, install that too, delete the lock, and lock again.';
  host.reporter.warn(`the lock has ${someOf(pairs)}, as this machine does. ${fix}`);
}
