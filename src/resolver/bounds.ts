import path from 'node:path';
import { isWithin } from '../base/version-bound.js';
import type { PackageKindName } from '../schema/package-syntax.js';
import type { KindRules } from './kind-rules.js';
import type { Dependency, ManifestStep, RecipeStep } from './step.js';

/** What a version bound needs to know of the graph. */
export interface BoundedGraph {
  readonly kinds: KindRules;
  target(name: string): { steps: readonly RecipeStep[] };
  /** The version in a source package's manifest, where that has been read. */
  versionOf(manifest: ManifestStep): string | undefined;
}

type PackageStep = RecipeStep & { kind: PackageKindName };

/** Ends the search in targets that forward to each other in a cycle. */
const MOST_FORWARDS = 10;

function boundablePackages(steps: readonly RecipeStep[], { packages }: KindRules): PackageStep[] {
  return steps.filter((step): step is PackageStep =>
    packages.some((kind) => step.kind === kind.name && kind.takesBound(step.name)),
  );
}

function lettersOf(name: string): string {
  return name.toLowerCase().replace(/[^a-z0-9]/g, '');
}

/** A target's own steps. A target that only names one other target forwards to that target. */
function providingSteps(target: string, graph: BoundedGraph): readonly RecipeStep[] {
  let { steps } = graph.target(target);
  for (let forwards = 0; forwards < MOST_FORWARDS; forwards++) {
    const [only] = steps;
    if (steps.length !== 1 || only?.kind !== 'depend') break;
    steps = graph.target(only.name).steps;
  }
  return steps;
}

/** Among several packages, only those that are named after the dependency share its version. */
function packagesFor(dependency: string, packages: PackageStep[]): PackageStep[] {
  if (packages.length === 1) return packages;
  return packages.filter(({ name }) => lettersOf(name).includes(lettersOf(dependency)));
}

/** Asks once more for each package that a manifest's dependency stands for, now with the bound. */
export function boundedPackages(dependency: Dependency, graph: BoundedGraph): RecipeStep[] {
  const { bound, origin } = dependency;
  if (bound === undefined) return [];
  const steps = providingSteps(dependency.name, graph);
  if (steps.some(({ kind }) => kind === 'manifest')) return [];
  const rosName = dependency.name.replace(/^ros-/, '');
  const packages = packagesFor(rosName, boundablePackages(steps, graph.kinds));
  return packages.map(({ kind, name }) => {
    return { kind, name, now: false, neverNow: true, bound, origin };
  });
}

/** A warning for a bound that no package manager enforces, and that is not known to hold. */
export function unmetBound(dependency: Dependency, graph: BoundedGraph): string | undefined {
  const { name, bound } = dependency;
  if (bound === undefined || boundedPackages(dependency, graph).length > 0) return undefined;
  const steps = providingSteps(name, graph);
  const manifest = steps.find((step) => step.kind === 'manifest');
  if (!manifest) {
    if (boundablePackages(steps, graph.kinds).length <= 1) return undefined;
    return `the bound ${bound} on ${name} is not checked: no package has that name`;
  }
  const version = graph.versionOf(manifest);
  if (version === undefined || isWithin(version, bound)) return undefined;
  return `needs ${path.basename(manifest.link)} ${bound}, and its source has version ${version}`;
}
