import path from 'node:path';
import { reachable, reversed } from '../../../base/graph.js';
import { maskSecrets } from '../../../base/secrets.js';
import { sortedUnique } from '../../../base/text.js';
import type { Survey } from '../lint/index.js';
import { KINDS } from '../../../installers/kinds.js';
import type { ResolveContext } from '../../../resolver/context.js';
import type { RecipeStep } from '../../../resolver/step.js';
import { readTarget } from '../../../resolver/target.js';
import { usualPlatforms } from '../../../ros/distros.js';
import type { Platform } from '../../../schema/recipe.js';
import type { Change } from './api.js';

/** What one top-level target installs differently. A step is shown as its kind and name, such as `system cmake`. */
export interface Effect {
  target: string;
  platforms: string[];
  gained: string[];
  lost: string[];
}

function labelsOf(step: RecipeStep): string[] {
  if (step.kind === 'checkout') {
    const { url, version } = step.repository;
    return [version ? `source ${url} at ${version}` : `source ${url}`];
  }
  if (step.kind === 'apt-key-source') return [`archive ${step.source['repo-url']}`];
  if (step.kind === 'link') return [`package ${path.basename(step.name)}`];
  if (step.kind === 'dpkg') return [`dpkg ${path.basename(step.name)}`];
  if (step.kind === 'script') return [`script ${path.basename(path.dirname(step.name))}`];
  return step.kind !== 'depend' && step.kind !== 'ros-remove-source' && 'now' in step
    ? [`${step.kind} ${step.name}`]
    : [];
}

/** The recipes of one side as an install reads them, each when it is first needed. */
function readerOf({ catalog }: Survey, platform: Platform): (root: string) => Set<string> {
  const context: ResolveContext = {
    kinds: KINDS,
    catalog,
    platform,
    reposDir: '/',
    workspaceDir: '/',
    variables: {},
    dependencyKinds: new Set(),
    tryBranches: [],
  };
  const known = new Map<string, RecipeStep[]>();
  return (root) => {
    const names = new Set(catalog.has(root) ? [root] : []);
    const labels = new Set<string>();
    for (const name of names) {
      if (!known.has(name)) known.set(name, readTarget(name, context).steps);
      for (const step of known.get(name) ?? []) {
        if (step.kind === 'depend') names.add(step.name);
        for (const label of labelsOf(step)) labels.add(maskSecrets(label));
      }
    }
    return labels;
  };
}

/** The targets that an entry depends on, by name or by its type. */
function dependenciesOf({ entry }: Survey['branches'][number]): string[] {
  if (entry.type === 'target') return [entry.name];
  if (entry.type === 'ros') return ['ros1', 'ros2', 'git'];
  return entry.type === 'git' ? ['git'] : [];
}

/** For each target, the targets that its recipe depends on, on any platform. */
export function edgesOf(sides: readonly Survey[]): Map<string, Set<string>> {
  const edges = new Map<string, Set<string>>();
  for (const branch of sides.flatMap((side) => [...side.branches, ...side.otherBranches])) {
    const target = branch.target.name;
    for (const name of dependenciesOf(branch).filter((other) => other !== target)) {
      edges.set(target, (edges.get(target) ?? new Set<string>()).add(name));
    }
  }
  return edges;
}

/** The top folders and files that a change touches. */
export function changedNames({ files }: Change): string[] {
  return files
    .flatMap((file) => [file.path, file.oldPath ?? file.path])
    .map((file) => file.split('/')[0] ?? '');
}

/** The targets that lead to a changed target, and that no recipe names. */
function topLevelTargets(sides: readonly Survey[], change: Change): string[] {
  const dependants = reversed(edgesOf(sides));
  return [...reachable(dependants, changedNames(change))]
    .filter((name) => !dependants.has(name))
    .sort();
}

function onlyIn(labels: ReadonlySet<string>, others: ReadonlySet<string>): string[] {
  return sortedUnique(labels).filter((label) => !others.has(label));
}

/** Platforms on which a target changes alike share one effect. */
export function effectsOf(base: Survey, head: Survey, change: Change): Effect[] {
  const targets = topLevelTargets([base, head], change);
  const effects = new Map<string, Effect>();
  for (const platform of usualPlatforms()) {
    const id = `${platform.os}-${platform.rosDistro}`;
    const readBase = readerOf(base, platform);
    const readHead = readerOf(head, platform);
    for (const target of targets) {
      const before = readBase(target);
      const after = readHead(target);
      const gained = onlyIn(after, before);
      const lost = onlyIn(before, after);
      if (gained.length + lost.length === 0) continue;
      const key = JSON.stringify([target, gained, lost]);
      const same = effects.get(key);
      if (same) same.platforms.push(id);
      else effects.set(key, { target, platforms: [id], gained, lost });
    }
  }
  return [...effects.values()].sort((one, other) => one.target.localeCompare(other.target));
}
