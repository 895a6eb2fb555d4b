import type { Origin } from '../base/error.js';
import { groupBy } from '../base/graph.js';
import { sortedUnique } from '../base/text.js';
import type { VersionBound } from '../base/version-bound.js';
import type { InstallStep } from '../resolver/step.js';
import type { KeySource } from '../schema/entries.js';
import type { LockedSet } from './locked-set.js';

/** One thing that a target needs on the machine. */
export interface Requirement {
  kind: string;
  name: string;
  bound?: VersionBound;
  target: string;
  origin?: Origin;
  /** Set where the target belongs to another environment. */
  environment?: string;
  /** For an apt source whose recipe can be read: its entry. */
  source?: KeySource;
}

export const ALLOW_BREAKING_FLAG = '--allow-breaking';

/** What the installed targets and the targets of this run need. No step may remove or break it. */
export class Requirements {
  /** Whether the user lets a package manager remove or break what is installed. */
  mayBreak = false;
  /** Set during a sync. Installers then take the locked versions, and verify the locked checksums. */
  locked?: LockedSet;
  /** Reads what other environments need of the packages that they share with this one. */
  readOthers: () => Requirement[] = () => [];
  private others?: Requirement[];
  private own: Requirement[] = [];

  reset(requirements: Requirement[]): void {
    this.own = requirements;
  }

  addStep(step: InstallStep): void {
    const { kind, name, bound, origin, visit } = step;
    const source = step.kind === 'apt-key-source' ? step.source : undefined;
    this.own.push({ kind, name, bound, origin, source, target: visit.target });
  }

  ofThisEnvironment(kind: string): Requirement[] {
    return this.own.filter((requirement) => requirement.kind === kind);
  }

  ofAllEnvironments(kind: string): Requirement[] {
    this.others ??= this.readOthers();
    return [...this.own, ...this.others].filter((requirement) => requirement.kind === kind);
  }

  /** For each package: the requirements of this environment that put a version bound on it. */
  boundsOn(kind: string): Map<string, Requirement[]> {
    const bounded = this.ofThisEnvironment(kind).filter(({ bound }) => bound !== undefined);
    return groupBy(bounded, ({ name }) => name);
  }
}

/** All the bounds of these requirements as one. */
export function jointBound(requirements: readonly Requirement[]): VersionBound {
  return sortedUnique(requirements.flatMap(({ bound }) => bound ?? [])).join(',');
}

/** For example: the target 'arm' needs libgrid >=2.0 */
export function describeRequirements(requirements: readonly Requirement[]): string {
  const sentences = requirements.map(({ name, bound, target, environment }) => {
    const place = environment === undefined ? '' : ` of the environment '${environment}'`;
    return `the target '${target}'${place} needs ${[name, bound].filter(Boolean).join(' ')}`;
  });
  return sortedUnique(sentences).join('; ');
}
