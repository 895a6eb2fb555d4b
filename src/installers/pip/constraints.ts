import { append, reachable } from '../../base/graph.js';
import { sortedUnique } from '../../base/text.js';
import type { PipStatus } from '../../schema/answers.js';
import type { Requirement } from '../requirements.js';
import type { RunContext } from '../run-context.js';
import { interpreterOf } from './command.js';
import { projectOf, requirementsIn } from './names.js';
import { pipStatusOf } from './status.js';

/** What a pip command must leave working. `ofTargets` and `ofPackages` are lines of a constraints file. */
export interface Constraints {
  /** What the targets' recipes and manifests ask for. */
  ofTargets: string[];
  /** What the installed packages need of each other. */
  ofPackages: string[];
  /** The installed packages whose needs are in `ofPackages`. */
  packages: string[];
  /** The targets' requirements. */
  requirementsByProject: Map<string, Requirement[]>;
}

export const NO_CONSTRAINTS: Constraints = {
  ofTargets: [],
  ofPackages: [],
  packages: [],
  requirementsByProject: new Map(),
};

/** `NAME[EXTRAS]RANGE ; MARKER`. The groups leave out the extras, which a constraint may not have. */
const WITH_RANGE = /^([\w.-]+)(?:\[.*?\])?(\(?[<>=!~].*)$/;

/** What is installed, and what the pip command at hand is about to install. */
interface Situation {
  status: PipStatus;
  installing: readonly string[];
  /** The projects of `installing`. */
  changing: ReadonlySet<string>;
}

function projectIn(status: PipStatus, pipRequirement: string): string {
  return status.requirements[pipRequirement]?.project ?? projectOf(pipRequirement);
}

/**
 * The constraints that keep a target's requirement met. What the command itself asks for is left out: pip would report
 * a package that does not exist as being in conflict with its own constraint.
 */
function constraintsOf(
  { name: entry, bound }: Requirement,
  { status, installing, changing }: Situation,
): string[] {
  const constraints: string[] = [];
  for (const pipRequirement of requirementsIn(entry)) {
    const project = projectIn(status, pipRequirement);
    const [, name, range] = WITH_RANGE.exec(pipRequirement) ?? [];
    if (name !== undefined && !installing.includes(pipRequirement)) {
      constraints.push(`${name}${range}`);
    }
    const isBounded = bound !== undefined && /^[\w-]+$/.test(project);
    if (isBounded && !installing.includes(project + bound)) constraints.push(project + bound);

    // A package from an index must not replace a package from a URL or a folder.
    const isFromUrlOrFolder = status.requirements[pipRequirement]?.project !== undefined;
    const release = status.distributions[project]?.release;
    if (isFromUrlOrFolder && release !== undefined && !changing.has(project)) {
      constraints.push(`${project}==${release}`);
    }
  }
  return constraints;
}

/** The packages of the environment, and the system's packages that targets rely on, if they limit other packages. */
function packagesToKeep({ distributions }: PipStatus, required: Iterable<string>): string[] {
  const local = Object.keys(distributions).filter((name) => distributions[name]?.local);
  const edges = new Map<string, string[]>();
  for (const [name, { requires }] of Object.entries(distributions)) edges.set(name, requires);
  const inUse = reachable(edges, [...local, ...required]);
  return [...inUse].filter((name) => distributions[name]?.limits.length);
}

function groupByProject(
  requirements: readonly Requirement[],
  status: PipStatus,
): Map<string, Requirement[]> {
  const byProject = new Map<string, Requirement[]>();
  for (const requirement of requirements) {
    for (const pipRequirement of requirementsIn(requirement.name)) {
      append(byProject, projectIn(status, pipRequirement), requirement);
    }
  }
  return byProject;
}

/** Every installed package, and the state of `installing` and of the targets' requirements. */
export function statusFor(installing: readonly string[], context: RunContext): Promise<PipStatus> {
  const ofAllTargets = context.requirements.ofAllEnvironments('pip');
  const required = ofAllTargets.flatMap(({ name }) => requirementsIn(name));
  const asked = sortedUnique([...installing, ...required]);
  return pipStatusOf(context.host, interpreterOf(context), asked);
}

/** The constraints for a pip command that installs the pip requirements in `installing`. */
export async function constraintsFor(
  installing: readonly string[],
  context: RunContext,
): Promise<Constraints> {
  const ofAllTargets = context.requirements.ofAllEnvironments('pip');
  const status = await statusFor(installing, context);
  const changing = new Set(installing.map((pipRequirement) => projectIn(status, pipRequirement)));
  const situation = { status, installing, changing };

  const requirementsByProject = groupByProject(ofAllTargets, status);
  const toKeep = packagesToKeep(status, requirementsByProject.keys());
  const packages = toKeep.filter((name) => !changing.has(name));
  const ofTargets = ofAllTargets.flatMap((requirement) => constraintsOf(requirement, situation));
  const ofPackages = packages.flatMap((name) => status.distributions[name]?.limits ?? []);
  return {
    ofTargets: sortedUnique(ofTargets),
    ofPackages: sortedUnique(ofPackages),
    // pip would install the missing dependencies of an incomplete package, which nobody asked for.
    packages: packages.filter((name) => status.distributions[name]?.isComplete),
    requirementsByProject,
  };
}
