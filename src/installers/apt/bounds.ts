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

/** A manifest's bound applies to the upstream version, which follows the epoch. */
export function meetsBound(version: string, bound: VersionBound): boolean {
  return isWithin(version.replace(EPOCH, ''), bound);
}

/**
 * An epoch can mean that upstream restarted its numbering, and apt ranks such a version above all without an epoch.
 * So if no version meets a lower bound, the versions with an epoch count as meeting it.
 */
function fittingVersions(versions: readonly string[], bound: VersionBound): string[] {
  const fitting = versions.filter((version) => meetsBound(version, bound));
  if (fitting.length > 0 || !isLowerBound(bound)) return fitting;
  return versions.filter((version) => EPOCH.test(version));
}

/** Bounds do not apply to a pattern, nor to a request that names its own version or release. */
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

/** The request that gets a package within its bounds, or the error that says why no request can. */
export async function requestWithin(
  { name, requirements, mayDowngrade }: BoundedPackage,
  programs: AptPrograms,
  options: readonly string[] = [],
): Promise<string | TueError> {
  const [policy] = await policiesOf(programs, [name], options);
  // Leave a name without a candidate to apt, whose complaint says more.
  if (policy?.candidate === undefined) return name;
  const { candidate, installed, versions } = policy;
  const fitting = fittingVersions(versions, jointBound(requirements));
  const chosen = fitting.includes(candidate) ? candidate : fitting[0];
  const needs = describeRequirements(requirements);
  const origin = requirements[0]?.origin;
  if (chosen === undefined) {
    const message = `${needs}, and apt has only ${versions.join(', ')}`;
    const hint = 'Add an archive that has such a version, or change the bound.';
    return new TueError('package', message, { origin, hint });
  }
  const isDowngrade =
    installed !== undefined && versions.indexOf(chosen) > versions.indexOf(installed);
  if (isDowngrade && !mayDowngrade) {
    const message = `${needs}, which would take it back from ${installed} to ${chosen}`;
    const hint = `To allow the downgrade, add ${ALLOW_BREAKING_FLAG}.`;
    return new TueError('package', message, { origin, hint });
  }
  return chosen === candidate ? name : `${name}=${chosen}`;
}
