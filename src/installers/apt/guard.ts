import { TueError } from '../../base/error.js';
import { matchNames } from '../../base/glob.js';
import { isLowerBound } from '../../base/version-bound.js';
import type { Rejection } from '../rejection.js';
import {
  ALLOW_BREAKING_FLAG,
  describeRequirements,
  type Requirements,
  type Requirement,
} from '../requirements.js';
import { meetsBound } from './bounds.js';
import {
  identityOf,
  installedPackages,
  installedVersion,
  matchesVersion,
  splitPackage,
} from './installed.js';
import type { AptPrograms } from './programs.js';
import { simulate, type Simulation } from './simulation.js';
import { successorsIn } from './successors.js';

/** An installed package that an installation would remove, or take off the version that a target needs. */
interface Loss {
  name: string;
  /** Completes "apt would ...". */
  description: string;
}

const MOST_LOSSES_SHOWN = 12;

function limitsVersion({ name, bound }: Requirement): boolean {
  return splitPackage(name).version !== undefined || (bound !== undefined && !isLowerBound(bound));
}

function isMetBy(version: string, { name, bound }: Requirement): boolean {
  return matchesVersion(name, version) && (bound === undefined || meetsBound(version, bound));
}

function describeLosses(losses: readonly Loss[]): string {
  const shown = losses.slice(0, MOST_LOSSES_SHOWN).map(({ description }) => description);
  const rest = losses.length - shown.length;
  return [...shown, ...(rest > 0 ? [`change ${rest} more`] : [])].join(', and ');
}

/** Judges what apt says that it would do, before it does it. */
export class Guard {
  constructor(
    private readonly programs: AptPrograms,
    private readonly requirements: Requirements,
  ) {}

  /** Whether an installation can do harm without removing a package: some target needs a certain version. */
  protectsVersions(): boolean {
    return this.requirements.ofAllEnvironments('system').some(limitsVersion);
  }

  /** Turns down the request that would do harm. Harm that the user allows becomes a warning. */
  async judge(
    requests: readonly string[],
    simulation: Simulation,
    options: string[] = [],
  ): Promise<Rejection[]> {
    const { reporter } = this.programs.host;
    const file = requests.find((request) => request.startsWith('/'));
    const successors = await this.harmlessSuccessors(simulation, file);
    const losses = [
      ...this.removals(simulation, successors),
      ...(await this.brokenVersions(simulation)),
    ];
    if (losses.length > 0 && !this.requirements.mayBreak) {
      const name = await this.culprit(requests, losses, options);
      const error = new TueError(
        'package',
        `to install '${name}', apt would ${describeLosses(losses)}`,
        {
          hint: `apt has not been run. Remove or change one side, or add ${ALLOW_BREAKING_FLAG} to let apt go ahead.`,
        },
      );
      return [{ name, error }];
    }
    if (losses.length > 0)
      reporter.warn(`as ${ALLOW_BREAKING_FLAG} allows, apt will ${describeLosses(losses)}`);
    for (const [old, successor] of successors)
      reporter.info(`${successor} replaces ${old}, which apt removes`);
    return [];
  }

  private requirementsOn(name: string): Requirement[] {
    return this.requirements
      .ofAllEnvironments('system')
      .filter((requirement) => matchNames(identityOf(requirement.name), [name]).length > 0);
  }

  /** A predecessor that a target names would come back with the next update, so it may not go. */
  private async harmlessSuccessors(
    simulation: Simulation,
    file?: string,
  ): Promise<Map<string, string>> {
    const successors = await successorsIn(this.programs, simulation, file);
    for (const old of successors.keys()) {
      if (this.requirementsOn(old).length > 0) successors.delete(old);
    }
    return successors;
  }

  private removals({ removals }: Simulation, successors: ReadonlyMap<string, string>): Loss[] {
    const going = [...removals.keys()].filter((name) => !successors.has(name));
    return going.map((name) => {
      const needs = describeRequirements(this.requirementsOn(name)) || 'no target names it';
      return { name, description: `remove ${name} (${needs})` };
    });
  }

  private async brokenVersions({ installs }: Simulation): Promise<Loss[]> {
    const installed = await installedPackages(this.programs.host);
    return [...installs].flatMap(([name, next]) => {
      const present = installedVersion(name, installed);
      if (present === undefined) return [];
      const broken = this.requirementsOn(name).filter(
        (one) => isMetBy(present, one) && !isMetBy(next, one),
      );
      const description = `move ${name} from ${present} to ${next} (${describeRequirements(broken)})`;
      return broken.length > 0 ? [{ name, description }] : [];
    });
  }

  /** The last request of the shortest run of requests that touches a lost package. */
  private async culprit(
    requests: readonly string[],
    losses: readonly Loss[],
    options: string[],
  ): Promise<string> {
    let harmless = 0;
    let harmful = requests.length;
    while (harmful - harmless > 1) {
      const middle = (harmless + harmful) >> 1;
      const { installs, removals } = await simulate(
        this.programs,
        requests.slice(0, middle),
        options,
      );
      if (losses.some(({ name }) => removals.has(name) || installs.has(name))) harmful = middle;
      else harmless = middle;
    }
    return requests[harmful - 1] ?? '';
  }
}
