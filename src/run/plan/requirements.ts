import path from 'node:path';
import { reachable } from '../../base/graph.js';
import { pythonOf, type Environment } from '../../environment/environment.js';
import { installedTargets, recordedEdges } from '../../environment/records/installed.js';
import { otherEnvironments } from '../../environment/registry.js';
import { readState } from '../../environment/records/state.js';
import { unlessFailing } from '../../host/memo.js';
import type { Requirement } from '../../installers/requirements.js';
import type { Resolver } from '../../resolver/resolver.js';
import { isInstallStep, type Dependency, type RecipeStep } from '../../resolver/step.js';
import type { KeySource } from '../../schema/entries.js';
import type { State, StoredRequirement } from '../../schema/state.js';
import type { Planning } from './planning.js';
import { requirementsByTarget } from '../record/recorded-requirements.js';

function requirementOf(
  { kind, name, version, file, line }: StoredRequirement,
  target: string,
  { dir }: Environment,
): Requirement {
  const bound = kind === 'checkout' ? undefined : version;
  return { kind, name, bound, target, origin: { file: path.resolve(dir, file), line } };
}

/** The state holds only a source's file. Its key is in the recipe, unless a script asked for the source. */
function keySourceOf(
  { kind, name, target }: Requirement,
  resolver: Resolver,
): KeySource | undefined {
  if (kind !== 'apt-key-source' || !resolver.context.catalog.has(target)) return undefined;
  const sources = resolver.target(target).steps.filter((step) => step.kind === 'apt-key-source');
  return sources.find((step) => step.name === name)?.source;
}

/** Environments share all packages but those in a venv. */
export function requirementsOfOthers(environment: Environment): Requirement[] {
  return otherEnvironments(environment).flatMap((other) => {
    const sharesPython = pythonOf(other) === pythonOf(environment);
    const wants = Object.entries(unlessFailing(() => readState(other).wants) ?? {});
    return wants
      .flatMap(([target, some]) =>
        some.map((requirement) => requirementOf(requirement, target, other)),
      )
      .filter(({ kind }) => kind !== 'pip' || sharesPython)
      .map((requirement) => ({ ...requirement, environment: other.name }));
  });
}

export interface Holders {
  environment: Environment;
  state: State;
  /** Whether the plan's targets take the place of all installed targets, as in a sync. */
  replacesAll: boolean;
  /** The dependencies of packages that are no targets, for the sake of their version bounds. */
  dependencies?: readonly (Dependency & RecipeStep)[];
}

/** What the installed targets that this plan does not reach asked for in their last run. */
async function recordedRequirements(
  { plan, resolver, context }: Planning,
  holders: Holders,
): Promise<Requirement[]> {
  const { environment, state, replacesAll } = holders;
  const outsiders = replacesAll
    ? []
    : installedTargets(environment).filter((name) => !plan.edges.has(name));
  if (outsiders.length === 0) return [];
  const edges = new Map<string, Iterable<string>>([...recordedEdges(environment), ...plan.edges]);
  const staying = reachable(edges, outsiders);
  return [...(await requirementsByTarget(environment, context.host.reporter, state))]
    .filter(([target]) => staying.has(target) && !plan.edges.has(target))
    .flatMap(([target, wants]) =>
      wants.map((requirement) => requirementOf(requirement, target, environment)),
    )
    .map((requirement) => ({ ...requirement, source: keySourceOf(requirement, resolver) }));
}

/** Tells the installers what the plan needs, and what the installed targets outside the plan need. */
export async function holdRequirements(planning: Planning, holders: Holders): Promise<void> {
  const { plan, resolver, context } = planning;
  const { requirements } = context;
  requirements.reset(await recordedRequirements(planning, holders));
  for (const step of plan.steps.filter(isInstallStep)) requirements.addStep(step);
  for (const dependency of holders.dependencies ?? []) {
    for (const step of resolver.withBounds([dependency])) {
      if (step.kind !== 'depend' && 'now' in step)
        requirements.addStep({ ...step, visit: { target: dependency.name } });
    }
  }
}
