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

/** Without package lists apt knows only what is installed. For an offline run, that has to be enough. */
function needsLists({ host }: AptPrograms): boolean {
  return !hasLists() && !host.offline;
}

/** A pattern is installed when every package that it matches is installed. */
async function hasAllMatches(request: string, programs: AptPrograms): Promise<boolean> {
  if (needsLists(programs)) return false;
  const policies = await policiesOf(programs, [identityOf(request)]);
  const matches = policies.filter(({ candidate }) => candidate);
  if (matches.length === 0) return false;
  return matches.every(({ installed }) => installed && matchesVersion(request, installed));
}

/** `NAME/RELEASE` is installed when apt would not change the package to get that release's version. */
async function hasRelease(request: string, programs: AptPrograms): Promise<boolean> {
  if (!hasLists()) return !needsLists(programs);
  const { outcome, installs } = await simulate(programs, [request]);
  return outcome.status === 0 && installs.size === 0;
}

/** Whether apt takes an installed provider or foreign package for a name whose native package is not installed. */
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

/** `doubtful` means that a provider or a foreign package is installed, and may stand in. */
type Presence = 'installed' | 'missing' | 'doubtful';

async function presenceOf(
  request: string,
  installed: InstalledPackages,
  programs: AptPrograms,
): Promise<Presence> {
  const { name, architecture, release } = splitPackage(request);
  if (isGlob(name)) return (await hasAllMatches(request, programs)) ? 'installed' : 'missing';

  const version = installedVersion(request, installed);
  if (version === undefined) {
    if (installed.provided.has(request)) return 'doubtful';
    const hasForeignPackage = architecture === undefined && installed.versions.has(name);
    return hasForeignPackage && !needsLists(programs) ? 'doubtful' : 'missing';
  }
  if (!matchesVersion(request, version)) return 'missing';
  if (release === undefined) return 'installed';
  return (await hasRelease(request, programs)) ? 'installed' : 'missing';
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
    const presence = await presenceOf(request, installed, programs);
    if (presence === 'missing') missing.add(request);
    if (presence === 'doubtful') doubtful.push(request);
  }
  const policies = await policiesOf(programs, doubtful.map(identityOf));
  for (const request of doubtful) {
    if (!hasStandIn(request, policies, installed)) missing.add(request);
  }
  return requests.filter((request) => missing.has(request));
}
