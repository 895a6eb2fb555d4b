import path from 'node:path';
import { isWithin, type VersionBound } from '../base/version-bound.js';
import { parsePipRequest } from '../schema/pip-request.js';
import type { Dependency, RecipeStep, ManifestStep } from './step.js';

type PackageItem = Extract<RecipeStep, { now: boolean; bound?: VersionBound }> & {
  kind: 'system' | 'pip' | 'gem';
};

/** What a bound needs to know of the graph. */
export interface BoundedGraph {
  itemsOf(target: string): readonly RecipeStep[];
  /** The version in a source package's manifest, where that has been read. */
  versionOf(manifest: ManifestStep): string | undefined;
}

const MOST_FORWARDS = 10;

function isPackage(item: RecipeStep): item is PackageItem {
  if (item.kind !== 'pip') return item.kind === 'system' || item.kind === 'gem';
  const request = parsePipRequest(item.name);
  return typeof request !== 'string' && request.requirements.length === 1;
}

function letters(name: string): string {
  return name.toLowerCase().replace(/[^a-z0-9]/g, '');
}

/** A target's own items; for a target that only names one other target, that target's. */
function providingItems(target: string, graph: BoundedGraph): readonly RecipeStep[] {
  let items = graph.itemsOf(target);
  for (let forwards = 0; forwards < MOST_FORWARDS; forwards++) {
    const [only] = items;
    if (items.length !== 1 || only?.kind !== 'depend') break;
    items = graph.itemsOf(only.name);
  }
  return items;
}

/** Of several packages, only those that are named after the dependency share its version. */
function packagesFor(dependency: string, items: readonly RecipeStep[]): PackageItem[] {
  const packages = items.filter(isPackage);
  if (packages.length === 1) return packages;
  return packages.filter(({ name }) => letters(name).includes(letters(dependency)));
}

/** The packages that a manifest's dependency stands for, each asked for once more with the manifest's bound. */
export function boundedPackages(
  { name, bound, origin }: Dependency & RecipeStep,
  graph: BoundedGraph,
): RecipeStep[] {
  if (bound === undefined) return [];
  const items = providingItems(name, graph);
  if (items.some(({ kind }) => kind === 'manifest')) return [];
  return packagesFor(name.replace(/^ros-/, ''), items).map((item) => ({
    kind: item.kind,
    name: item.name,
    now: false,
    neverNow: true,
    bound,
    origin,
  }));
}

/** Why a bound that no package manager enforces is not met, or not known to be. */
export function unmetBound(
  dependency: Dependency & RecipeStep,
  graph: BoundedGraph,
): string | undefined {
  const { name, bound } = dependency;
  if (bound === undefined || boundedPackages(dependency, graph).length > 0) return undefined;
  const items = providingItems(name, graph);
  const manifest = items.find((item) => item.kind === 'manifest');
  if (!manifest) {
    const isAmbiguous = items.filter(isPackage).length > 1;
    return isAmbiguous
      ? `the bound ${bound} on ${name} is not checked: no package has that name`
      : undefined;
  }
  const version = graph.versionOf(manifest);
  if (version === undefined || isWithin(version, bound)) return undefined;
  return `needs ${path.basename(manifest.link)} ${bound}, and its source has version ${version}`;
}
