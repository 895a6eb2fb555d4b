import path from 'node:path';
import { reachable } from '../../base/graph.js';
import { pythonOf, type Environment } from '../../environment/environment.js';
import { sharesSystem } from '../../environment/isolation/system.js';
import { installedTargets, recordedEdges } from '../../environment/records/installed.js';
import { readState } from '../../environment/records/state.js';
import { otherEnvironments } from '../../environment/registry.js';
import { unlessFailing } from '../../host/memo.js';
import { inventoryOf } from '../../installers/kinds.js';
import type { Requirement } from '../../installers/requirements.js';
import type { Resolver } from '../../resolver/resolver.js';
import { isInstallStep, type Dependency } from '../../resolver/step.js';
import type { KeySource } from '../../schema/entries.js';
import type { StoredRequirement } from '../../schema/state.js';
import { requirementsByTarget } from '../record/recorded-requirements.js';
import type { Resolved } from './resolve.js';

type StoredEntry = [target: string, requirements: StoredRequirement[]];

function fromStored([target, requirements]: StoredEntry, { dir }: Environment): Requirement[] {
  return requirements.map(({ kind, name, version, file, line }) => ({
    kind,
    name,
    bound: kind === 'checkout' ? undefined : version,
    target,
    origin: { file: path.resolve(dir, file), line },
  }));
}

/** The state has only the file name of an apt source. The target's recipe has its key. */
function keySourceOf(requirement: Requirement, resolver: Resolver): KeySource | undefined {
  const { kind, name, target } = requirement;
  if (kind !== 'apt-key-source' || !resolver.context.catalog.has(target)) return undefined;
  const sources = resolver.target(target).steps.filter((step) => step.kind === 'apt-key-source');
  return sources.find((step) => step.name === name)?.source;
}

/** Environments that are not isolated share all packages, apart from the packages in a venv. */
export function requirementsOfOthers(environment: Environment): Requirement[] {
  const neighbours = otherEnvironments(environment).filter((other) =>
    sharesSystem(environment, other),
  );
  return neighbours.flatMap((other) => {
    const sharesPython = pythonOf(other) === pythonOf(environment);
    const stored = unlessFailing(() => readState(other).wants) ?? {};
    return Object.entries(stored)
      .flatMap((entry) => fromStored(entry, other))
      .filter(({ kind }) => sharesPython || !inventoryOf(kind)?.livesInVenv)
      .map((requirement) => ({ ...requirement, environment: other.name }));
  });
}

/** What the installed targets that this plan does not reach asked for in their last run. */
async function requirementsOutside(resolved: Resolved): Promise<Requirement[]> {
  const { environment, state, plan, resolver, context } = resolved;
  const outsiders = installedTargets(environment).filter((name) => !plan.edges.has(name));
  if (outsiders.length === 0) return [];
  const edges = new Map<string, Iterable<string>>([...recordedEdges(environment), ...plan.edges]);
  const staying = reachable(edges, outsiders);
  const recorded = await requirementsByTarget(environment, context.host.reporter, state);
  return [...recorded]
    .filter(([target]) => staying.has(target) && !plan.edges.has(target))
    .flatMap((entry) => fromStored(entry, environment))
    .map((requirement) => ({ ...requirement, source: keySourceOf(requirement, resolver) }));
}

export interface HoldOptions {
  /** Whether the plan's targets take the place of all installed targets, as in a sync. */
  replacesAll: boolean;
  /** The dependencies of the packages under `--deps-of`. Their version bounds hold too. */
  dependencies: readonly Dependency[];
}

/** Tells the installers what the plan needs, and what the targets outside the plan need. */
export async function holdRequirements(resolved: Resolved, options: HoldOptions): Promise<void> {
  const { plan, resolver, context } = resolved;
  const { requirements } = context;
  requirements.reset(options.replacesAll ? [] : await requirementsOutside(resolved));
  for (const step of plan.steps.filter(isInstallStep)) requirements.addStep(step);
  for (const dependency of options.dependencies) {
    const visit = { target: dependency.name };
    for (const step of resolver.withBounds([dependency]).filter(isInstallStep)) {
      requirements.addStep({ ...step, visit });
    }
  }
}
