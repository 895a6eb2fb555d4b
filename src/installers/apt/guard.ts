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
  isPackageFile,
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
  const namesVersion = splitPackage(name).version !== undefined;
  const hasUpperBound = bound !== undefined && !isLowerBound(bound);
  return namesVersion || hasUpperBound;
}

function isMetBy(version: string, { name, bound }: Requirement): boolean {
  return matchesVersion(name, version) && (bound === undefined || meetsBound(version, bound));
}

function describeLosses(losses: readonly Loss[]): string {
  const shown = losses.slice(0, MOST_LOSSES_SHOWN).map(({ description }) => description);
  const hidden = losses.length - shown.length;
  if (hidden > 0) shown.push(`change ${hidden} more`);
  return shown.join(', and ');
}

/** Checks a simulated installation for harm to installed packages, before apt really runs. */
export class Guard {
  constructor(
    private readonly programs: AptPrograms,
    private readonly requirements: Requirements,
  ) {}

  /** Whether a target limits a package's version. If so, an installation can do harm without a removal. */
  protectsVersions(): boolean {
    return this.requirements.ofAllEnvironments('system').some(limitsVersion);
  }

  /** Rejects the request that would do harm. Harm that the user allows becomes a warning. */
  async judge(
    requests: readonly string[],
    simulation: Simulation,
    options: string[] = [],
  ): Promise<Rejection[]> {
    const { reporter } = this.programs.host;
    const file = requests.find(isPackageFile);
    const successors = await this.harmlessSuccessors(simulation, file);
    const losses = [
      ...this.removals(simulation, successors),
      ...(await this.brokenVersions(simulation)),
    ];
    if (losses.length > 0 && !this.requirements.mayBreak) {
      const name = await this.culprit(requests, losses, options);
      const message = `to install '${name}', apt would ${describeLosses(losses)}`;
      const hint = `apt has not been run. Remove or change one side, or add ${ALLOW_BREAKING_FLAG} to let apt go ahead.`;
      return [{ name, error: new TueError('package', message, { hint }) }];
    }
    if (losses.length > 0) {
      reporter.warn(`as ${ALLOW_BREAKING_FLAG} allows, apt will ${describeLosses(losses)}`);
    }
    for (const [old, successor] of successors) {
      reporter.info(`${successor} replaces ${old}, which apt removes`);
    }
    return [];
  }

  private requirementsOn(name: string): Requirement[] {
    return this.requirements
      .ofAllEnvironments('system')
      .filter((requirement) => matchNames(identityOf(requirement.name), [name]).length > 0);
  }

  /** A successor may not replace a package that a target names: the next update would install that package again. */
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
    const unreplaced = [...removals.keys()].filter((name) => !successors.has(name));
    return unreplaced.map((name) => {
      const needs = describeRequirements(this.requirementsOn(name)) || 'no target names it';
      return { name, description: `remove ${name} (${needs})` };
    });
  }

  private async brokenVersions({ installs }: Simulation): Promise<Loss[]> {
    const installed = await installedPackages(this.programs.host);
    const losses: Loss[] = [];
    for (const [name, next] of installs) {
      const present = installedVersion(name, installed);
      if (present === undefined) continue;
      const broken = this.requirementsOn(name).filter(
        (requirement) => isMetBy(present, requirement) && !isMetBy(next, requirement),
      );
      if (broken.length === 0) continue;
      const needs = describeRequirements(broken);
      losses.push({ name, description: `move ${name} from ${present} to ${next} (${needs})` });
    }
    return losses;
  }

  /** Finds by bisection the first request that, with the requests before it, causes one of the losses. */
  private async culprit(
    requests: readonly string[],
    losses: readonly Loss[],
    options: string[],
  ): Promise<string> {
    let harmlessCount = 0;
    let harmfulCount = requests.length;
    while (harmfulCount - harmlessCount > 1) {
      const count = Math.floor((harmlessCount + harmfulCount) / 2);
      const firstRequests = requests.slice(0, count);
      const { installs, removals } = await simulate(this.programs, firstRequests, options);
      const causesLoss = losses.some(({ name }) => removals.has(name) || installs.has(name));
      if (causesLoss) harmfulCount = count;
      else harmlessCount = count;
    }
    return requests[harmfulCount - 1] ?? '';
  }
}
