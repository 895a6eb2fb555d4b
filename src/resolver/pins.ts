import { TueError } from '../base/error.js';
import { groupBy } from '../base/graph.js';
import type { RequirementsByTarget } from '../schema/state.js';
import { isSameRepository } from '../vcs/url.js';
import { stepsOf, type Plan } from './plan.js';
import type { Repository, Step, StepOf } from './step.js';

/** A clone has one version, however many targets share it. */
export interface Pin {
  version?: string;
  /** What a target of this plan asked for in its last run. */
  formerVersion?: string;
}

/** A version that a target asked for in its last run. */
interface RecordedPin {
  target: string;
  clone: string;
  version: string;
}

type Checkout = StepOf<'checkout'>;

function recordedPins(recorded: RequirementsByTarget): RecordedPin[] {
  const pins: RecordedPin[] = [];
  for (const [target, requirements] of Object.entries(recorded)) {
    for (const { kind, name, version } of requirements) {
      if (kind === 'checkout' && version !== undefined) pins.push({ target, clone: name, version });
    }
  }
  return pins;
}

/**
 * The last version that the plan names for a clone wins, as if each entry checked out in turn.
 * If the plan names no version, the clone keeps the version of an installed target outside the plan.
 */
export function settlePins(plan: Plan, recorded: RequirementsByTarget): Map<string, Pin> {
  const checkouts = stepsOf(plan, 'checkout');
  const pins = new Map<string, Pin>(checkouts.map(({ name }) => [name, {}]));
  for (const { target, clone, version } of recordedPins(recorded)) {
    const pin = pins.get(clone);
    if (!pin) continue;
    if (plan.edges.has(target)) pin.formerVersion = version;
    else pin.version = version;
  }
  for (const { name, repository } of checkouts) {
    const { version } = repository;
    if (version !== undefined) pins.set(name, { ...pins.get(name), version });
  }
  return pins;
}

function isSameSource(one: Repository, other: Repository): boolean {
  const isSameType = one.type === other.type && one.sha256 === other.sha256;
  return isSameType && isSameRepository(one.url, other.url);
}

function describe({ url, type = 'git', sha256 }: Repository): string {
  if (type === 'git') return url;
  return sha256 ? `${url} (${type}, sha256 ${sha256})` : `${url} (${type})`;
}

function sourceConflict({ name, repository, visit, origin }: Checkout, first: Checkout): Step {
  const rival = `by ${first.visit.target} for ${describe(first.repository)}`;
  const message = `${name} is wanted for ${describe(repository)}, and ${rival}`;
  const error = new TueError('recipe', message, { hint: "Give one of them another 'path'." });
  return { kind: 'fault', error, visit, origin };
}

function overruledVersion({ repository, visit, origin }: Checkout, winner: Checkout): Step {
  const outcome = `gets ${winner.repository.version}, which ${winner.visit.target} asks for later`;
  const message = `wants version ${repository.version} of ${repository.url}, but ${outcome}`;
  return { kind: 'warning', message, visit, origin };
}

function overruledPin({ target, version }: RecordedPin, winner: Checkout): Step {
  const { repository, visit, origin } = winner;
  const move = `moves ${repository.url} to ${repository.version}`;
  const message = `${move}, while the installed ${target} wants ${version}`;
  return { kind: 'warning', message, visit, origin };
}

function conflictsAtClone(checkouts: readonly Checkout[], outside: readonly RecordedPin[]): Step[] {
  const [first] = checkouts;
  const winner = checkouts.findLast(({ repository }) => repository.version !== undefined);
  const loses = (version?: string): boolean =>
    version !== undefined && version !== winner?.repository.version;
  const conflicts: Step[] = [];
  for (const pin of outside) {
    if (winner && loses(pin.version)) conflicts.push(overruledPin(pin, winner));
  }
  for (const step of checkouts) {
    if (first && !isSameSource(step.repository, first.repository)) {
      conflicts.push(sourceConflict(step, first));
    } else if (winner && loses(step.repository.version)) {
      conflicts.push(overruledVersion(step, winner));
    }
  }
  return conflicts;
}

/** Warnings and faults for entries that ask for different things at one path. */
export function conflictsIn(plan: Plan, recorded: RequirementsByTarget): Step[] {
  const outside = recordedPins(recorded).filter(({ target }) => !plan.edges.has(target));
  const outsideByClone = groupBy(outside, ({ clone }) => clone);
  const byClone = groupBy(stepsOf(plan, 'checkout'), ({ name }) => name);
  return [...byClone].flatMap(([clone, checkouts]) =>
    conflictsAtClone(checkouts, outsideByClone.get(clone) ?? []),
  );
}
