import { TueError } from '../../base/error.js';
import { isGlob } from '../../base/glob.js';
import { isLowerBound, isWithin, type VersionBound } from '../../base/version-bound.js';
import {
  ALLOW_BREAKING_FLAG,
  describeRequirements,
  jointBound,
  type Requirement,
} from '../requirements.js';
import { identityOf, installedPackages, installedVersion } from './installed.js';
import { policiesOf } from './policy.js';
import type { AptPrograms } from './programs.js';

const EPOCH = /^\d+:/;

/** A manifest's bound speaks of the upstream version, which follows the epoch. */
export function meetsBound(version: string, bound: VersionBound): boolean {
  return isWithin(version.replace(EPOCH, ''), bound);
}

/** An epoch can mean that upstream began to count anew. So where no version fits, apt's order decides a lower bound. */
function fittingVersions(versions: readonly string[], bound: VersionBound): string[] {
  const fitting = versions.filter((version) => meetsBound(version, bound));
  return fitting.length === 0 && isLowerBound(bound)
    ? versions.filter((version) => EPOCH.test(version))
    : fitting;
}

/** A request that names its own version or release, or several packages, is taken as it stands. */
export function takesBound(request: string): boolean {
  return identityOf(request) === request && !isGlob(request);
}

export async function isInstalledOutside(
  bound: VersionBound,
  name: string,
  programs: AptPrograms,
): Promise<boolean> {
  const version = installedVersion(name, await installedPackages(programs.host));
  if (version === undefined || meetsBound(version, bound)) return false;
  const [policy] = await policiesOf(programs, [name]);
  return !fittingVersions(policy?.versions ?? [], bound).includes(version);
}

export interface BoundedPackage {
  name: string;
  requirements: readonly Requirement[];
  mayDowngrade: boolean;
}

/** The request that gets a package within its bounds, or the reason why there is none. */
export async function requestWithin(
  { name, requirements, mayDowngrade }: BoundedPackage,
  programs: AptPrograms,
  options: readonly string[] = [],
): Promise<string | TueError> {
  const [policy] = await policiesOf(programs, [name], options);
  // apt's own complaint says more about a name that it cannot install at all.
  if (policy?.candidate === undefined) return name;
  const { candidate, installed, versions } = policy;
  const fitting = fittingVersions(versions, jointBound(requirements));
  const chosen = fitting.includes(candidate) ? candidate : fitting[0];
  const needs = describeRequirements(requirements);
  const origin = requirements[0]?.origin;
  if (chosen === undefined) {
    return new TueError('package', `${needs}, and apt has only ${versions.join(', ')}`, {
      origin,
      hint: 'Add an archive that has such a version, or change the bound.',
    });
  }
  const isDowngrade =
    installed !== undefined && versions.indexOf(chosen) > versions.indexOf(installed);
  if (isDowngrade && !mayDowngrade) {
    return new TueError(
      'package',
      `${needs}, which would take it back from ${installed} to ${chosen}`,
      {
        origin,
        hint: `To allow the downgrade, add ${ALLOW_BREAKING_FLAG}.`,
      },
    );
  }
  return chosen === candidate ? name : `${name}=${chosen}`;
}
