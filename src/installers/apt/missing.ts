import { isGlob } from '../../base/glob.js';
import { hasLists } from './freshness.js';
import {
  identityOf,
  installedPackages,
  installedVersion,
  matchesVersion,
  splitPackage,
  type InstalledPackages,
} from './installed.js';
import { policiesOf, type Policy } from './policy.js';
import type { AptPrograms } from './programs.js';
import { simulate } from './simulation.js';

/** Without package lists apt knows only what is installed. An offline run has to go by that. */
function needsLists({ host }: AptPrograms): boolean {
  return !hasLists() && !host.offline;
}

/** A pattern is installed when every package that it matches is. */
async function hasAllMatches(request: string, programs: AptPrograms): Promise<boolean> {
  if (needsLists(programs)) return false;
  const matches = (await policiesOf(programs, [identityOf(request)])).filter(
    ({ candidate }) => candidate,
  );
  return (
    matches.length > 0 &&
    matches.every(({ installed }) => installed && matchesVersion(request, installed))
  );
}

/** `NAME/RELEASE` is installed when apt would not change the package to get that release's version. */
async function hasRelease(request: string, programs: AptPrograms): Promise<boolean> {
  if (!hasLists()) return !needsLists(programs);
  const { outcome, installs } = await simulate(programs, [request]);
  return outcome.status === 0 && installs.size === 0;
}

/** For a name without a native package installed: a provider or a foreign package may be what apt means by it. */
function hasStandIn(
  request: string,
  policies: readonly Policy[],
  installed: InstalledPackages,
): boolean {
  const { name } = splitPackage(request);
  const real = policies.find(
    (policy) => splitPackage(policy.name).name === name && policy.candidate,
  );
  if (!real) return installed.provided.has(request);
  return real.installed !== undefined && matchesVersion(request, real.installed);
}

/** The requests for which apt would have something to do, apart from an upgrade. */
export async function missingPackages(
  programs: AptPrograms,
  requests: readonly string[],
): Promise<string[]> {
  const installed = await installedPackages(programs.host);
  const missing = new Set<string>();
  const doubtful: string[] = [];
  for (const request of requests) {
    const { name, architecture, release } = splitPackage(request);
    const version = installedVersion(request, installed);
    if (isGlob(name)) {
      if (!(await hasAllMatches(request, programs))) missing.add(request);
    } else if (version === undefined) {
      const isForeign = architecture === undefined && installed.versions.has(name);
      if (installed.provided.has(request) || (isForeign && !needsLists(programs)))
        doubtful.push(request);
      else missing.add(request);
    } else if (!matchesVersion(request, version)) missing.add(request);
    else if (release !== undefined && !(await hasRelease(request, programs))) missing.add(request);
  }
  const policies = await policiesOf(programs, doubtful.map(identityOf));
  for (const request of doubtful)
    if (!hasStandIn(request, policies, installed)) missing.add(request);
  return requests.filter((request) => missing.has(request));
}
