import { groupBy } from '../base/graph.js';
import type { StoredRequirement } from '../schema/state.js';
import { isSameRepository } from '../vcs/url.js';
import { TueError } from '../base/error.js';
import { stepsOf, type Plan } from './plan.js';
import type { Repository, Step } from './step.js';

/** A clone has one version, however many targets share it. */
export interface Pin {
  version?: string;
  formerVersion?: string;
}

/**
 * The last version that the plan names for a clone wins, as it does when each entry checks out in turn. Where the plan
 * names none, a version that a recorded target outside this run asks for stays.
 */
export function settlePins(
  plan: Plan,
  recorded: Readonly<Record<string, readonly StoredRequirement[]>>,
): Map<string, Pin> {
  const pins = new Map<string, Pin>(stepsOf(plan, 'checkout').map(({ name }) => [name, {}]));
  for (const [target, wants] of Object.entries(recorded)) {
    for (const { kind, name, version } of wants) {
      const pin = kind === 'checkout' && version !== undefined ? pins.get(name) : undefined;
      if (pin) pin[plan.edges.has(target) ? 'formerVersion' : 'version'] = version;
    }
  }
  for (const { name, repository } of stepsOf(plan, 'checkout')) {
    if (repository.version !== undefined)
      pins.set(name, { ...pins.get(name), version: repository.version });
  }
  return pins;
}

function isSameSource(one: Repository, other: Repository): boolean {
  return (
    isSameRepository(one.url, other.url) && one.type === other.type && one.sha256 === other.sha256
  );
}

function describe({ url, type = 'git', sha256 }: Repository): string {
  return type === 'git' ? url : `${url} (${type}${sha256 ? `, sha256 ${sha256}` : ''})`;
}

/** Warnings and faults for entries that want different things in one place. */
export function conflictsIn(
  plan: Plan,
  recorded: Readonly<Record<string, readonly StoredRequirement[]>>,
): Step[] {
  const conflicts: Step[] = [];
  const outside = Object.entries(recorded).flatMap(([target, wants]) =>
    plan.edges.has(target) ? [] : wants.map((requirement) => ({ ...requirement, target })),
  );
  const pinned = groupBy(
    outside.filter(({ kind, version }) => kind === 'checkout' && version !== undefined),
    ({ name }) => name,
  );
  for (const [place, steps] of groupBy(stepsOf(plan, 'checkout'), ({ name }) => name)) {
    const [first] = steps;
    const winner = steps.findLast(({ repository }) => repository.version !== undefined);
    for (const { target, version } of pinned.get(place) ?? []) {
      if (!winner || version === winner.repository.version) continue;
      const message = `moves ${winner.repository.url} to ${winner.repository.version}, while the installed ${target} wants ${version}`;
      conflicts.push({ kind: 'warning', message, visit: winner.visit, origin: winner.origin });
    }
    for (const { repository, visit, origin } of steps) {
      if (first && !isSameSource(repository, first.repository)) {
        const message = `${place} is wanted for ${describe(repository)}, and by ${first.visit.target} for ${describe(first.repository)}`;
        conflicts.push({
          kind: 'fault',
          error: new TueError('recipe', message, { hint: "Give one of them another 'path'." }),
          visit,
          origin,
        });
      } else if (
        winner &&
        (repository.version ?? winner.repository.version) !== winner.repository.version
      ) {
        const message = `wants version ${repository.version} of ${repository.url}, but gets ${winner.repository.version}, which ${winner.visit.target} asks for later`;
        conflicts.push({ kind: 'warning', message, visit, origin });
      }
    }
  }
  return conflicts;
}
