import { reachable } from '../../base/graph.js';
import { sortedUnique } from '../../base/text.js';
import type { Host } from '../../host/process.js';
import type { PipStatus } from '../../schema/answers.js';
import { projectOf, requirementsIn } from './inventory.js';
import { pipStatusOf } from './status.js';
import type { Requirements, Requirement } from '../requirements.js';

/** What a pip command must leave working. Each line is one of a constraints file. */
export interface Constraints {
  /** What the targets' recipes and manifests ask for. */
  ofTargets: string[];
  /** What the installed packages need of each other. */
  ofPackages: string[];
  /** The installed packages that `ofPackages` speaks for. */
  packages: string[];
  /** The targets' requirements, by project. */
  holders: Map<string, Requirement[]>;
}

export const NO_CONSTRAINTS: Constraints = {
  ofTargets: [],
  ofPackages: [],
  packages: [],
  holders: new Map(),
};

/** A name, its extras, a version range and a marker. A constraint may not have the extras. */
const RANGED = /^([\w.-]+)(?:\[.*?\])?(\(?[<>=!~].*)$/;

function projectIn(status: PipStatus, requirement: string): string {
  return status.requirements[requirement]?.project ?? projectOf(requirement);
}

function targetConstraints(
  held: Requirement,
  status: PipStatus,
  installing: readonly string[],
): string[] {
  const changing = new Set(installing.map((requirement) => projectIn(status, requirement)));
  return requirementsIn(held.name).flatMap((requirement) => {
    const project = projectIn(status, requirement);
    const [, name, range] = RANGED.exec(requirement) ?? [];
    // pip would report a package that does not exist as in conflict with its own constraint.
    const constraints =
      name === undefined || installing.includes(requirement) ? [] : [`${name}${range}`];
    const isBounded = held.bound !== undefined && /^[\w-]+$/.test(project);
    if (isBounded && !installing.includes(project + held.bound))
      constraints.push(project + held.bound);
    // A package from a URL or a folder must not give way to one from an index.
    const isLocated = status.requirements[requirement]?.project !== undefined;
    const release = status.distributions[project]?.release;
    if (isLocated && release !== undefined && !changing.has(project))
      constraints.push(`${project}==${release}`);
    return constraints;
  });
}

/** The packages of the environment, and the system's packages that targets rely on. */
function packagesToKeep({ distributions }: PipStatus, required: Iterable<string>): string[] {
  const all = Object.entries(distributions);
  const local = all.flatMap(([name, distribution]) => (distribution.local ? [name] : []));
  const edges = new Map(all.map(([name, { requires }]) => [name, requires]));
  return [...reachable(edges, [...local, ...required])].filter(
    (name) => distributions[name]?.limits.length,
  );
}

/** `installing` are the requirements of the command itself. */
export async function constraintsFor(
  installing: readonly string[],
  python: string,
  requirements: Requirements,
  host: Host,
): Promise<Constraints> {
  const held = requirements.ofAllEnvironments('pip');
  const asked = sortedUnique([...installing, ...held.flatMap(({ name }) => requirementsIn(name))]);
  const status = await pipStatusOf(host, python, asked, true);
  const changing = new Set(installing.map((requirement) => projectIn(status, requirement)));
  const holders = new Map<string, Requirement[]>();
  for (const one of held) {
    for (const project of requirementsIn(one.name).map((requirement) =>
      projectIn(status, requirement),
    ))
      holders.set(project, [...(holders.get(project) ?? []), one]);
  }
  const packages = packagesToKeep(status, holders.keys()).filter((name) => !changing.has(name));
  return {
    ofTargets: sortedUnique(held.flatMap((one) => targetConstraints(one, status, installing))),
    ofPackages: sortedUnique(packages.flatMap((name) => status.distributions[name]?.limits ?? [])),
    // pip would install what such a package lacks, which nobody asked for.
    packages: packages.filter((name) => status.distributions[name]?.isComplete),
    holders,
  };
}
