import path from 'node:path';
import { groupBy, reachable, reversed } from '../../../base/graph.js';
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

/** What one top-level target installs differently. Each item is a kind and a name, such as `system cmake`. */
export interface Effect {
  target: string;
  platforms: string[];
  gained: string[];
  lost: string[];
}

function labelsOf(step: RecipeStep): string[] {
  if (step.kind === 'checkout')
    return [
      `source ${step.repository.url}${step.repository.version ? ` at ${step.repository.version}` : ''}`,
    ];
  if (step.kind === 'apt-key-source') return [`archive ${step.source['repo-url']}`];
  if (step.kind === 'link' || step.kind === 'dpkg')
    return [`${step.kind === 'link' ? 'package' : step.kind} ${path.basename(step.name)}`];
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
    const [names, labels] = [new Set(catalog.has(root) ? [root] : []), new Set<string>()];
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

/** Those that lead to a changed target, and that no recipe names. */
function topLevelTargets(sides: readonly Survey[], { files }: Change): string[] {
  const edges = new Map<string, Set<string>>();
  for (const { entry, target } of sides.flatMap(({ branches, otherBranches }) => [
    ...branches,
    ...otherBranches,
  ])) {
    const implied =
      entry.type === 'ros' ? ['ros1', 'ros2', 'git'] : entry.type === 'git' ? ['git'] : [];
    for (const name of entry.type === 'target' ? [entry.name] : implied)
      if (name !== target.name)
        edges.set(target.name, (edges.get(target.name) ?? new Set()).add(name));
  }
  const dependants = reversed(edges);
  const changed = files
    .flatMap((file) => [file.path, file.oldPath ?? file.path])
    .map((file) => file.split('/')[0] ?? '');
  return [...reachable(dependants, changed)].filter((name) => !dependants.has(name)).sort();
}

export function effectsOf(base: Survey, head: Survey, change: Change): Effect[] {
  const targets = topLevelTargets([base, head], change);
  const each = usualPlatforms().flatMap((platform) => {
    const [readBase, readHead] = [readerOf(base, platform), readerOf(head, platform)];
    return targets.map((target) => {
      const [before, after] = [readBase(target), readHead(target)];
      const only = (one: Set<string>, other: Set<string>): string[] =>
        sortedUnique(one).filter((label) => !other.has(label));
      return {
        target,
        platforms: [`${platform.os}-${platform.rosDistro}`],
        gained: only(after, before),
        lost: only(before, after),
      };
    });
  });
  const alike = groupBy(
    each.filter(({ gained, lost }) => gained.length + lost.length > 0),
    ({ target, gained, lost }) => JSON.stringify([target, gained, lost]),
  );
  return [...alike.values()]
    .flatMap((same) =>
      same
        .slice(0, 1)
        .map((first) => ({ ...first, platforms: same.flatMap(({ platforms }) => platforms) })),
    )
    .sort((one, other) => one.target.localeCompare(other.target));
}
