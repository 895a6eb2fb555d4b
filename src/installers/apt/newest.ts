// The versions that apt would upgrade packages to.
import { groupBy } from '../../base/graph.js';
import { lines, sortedUnique } from '../../base/text.js';
import { jointBound, type Requirement } from '../requirements.js';
import type { RunContext } from '../run-context.js';
import { meetsBound } from './bounds.js';
import { identityOf, matchesVersion, splitPackage } from './installed.js';
import { policiesOf, type Policy } from './policy.js';
import { describeUnread } from './unread.js';

function fits(version: string, requirements: readonly Requirement[]): boolean {
  const bound = jointBound(requirements);
  const isNamed = requirements.every(({ name }) => matchesVersion(name, version));
  return isNamed && (bound === '' || meetsBound(version, bound));
}

/** apt's candidate, or else the highest version that the recipes allow. Never a downgrade. */
function choose(policy: Policy, requirements: readonly Requirement[]): string | undefined {
  const { installed, candidate, versions } = policy;
  const notOlder = versions.slice(0, versions.indexOf(installed ?? '') + 1 || undefined);
  if (candidate !== undefined && fits(candidate, requirements)) {
    return notOlder.includes(candidate) ? candidate : installed;
  }
  // A pin or a low priority keeps apt from the versions above its candidate.
  const unpinned = notOlder.filter((_, index) => index >= versions.indexOf(candidate ?? ''));
  return unpinned.find((version) => fits(version, requirements)) ?? installed;
}

async function heldPackages({ host }: RunContext): Promise<Set<string>> {
  return new Set(lines((await host.attempt(['apt-mark', 'showhold'])).stdout));
}

/** The options that make apt prefer the release of a request such as `libgrid/noble-backports`. */
function releaseOptions(requirements: readonly Requirement[] = []): string[] {
  const releases = requirements.flatMap(({ name }) => splitPackage(name).release ?? []);
  return sortedUnique(releases).map((release) => `--target-release=${release}`);
}

export async function newestSystemPackages(
  identities: readonly string[],
  context: RunContext,
): Promise<Map<string, string>> {
  const { apt, host, requirements } = context;
  const newest = new Map<string, string>();
  if (identities.length === 0 || host.offline) return newest;
  const required = groupBy(requirements.ofThisEnvironment('system'), ({ name }) =>
    identityOf(name),
  );
  const byRelease = groupBy(identities, (name) => releaseOptions(required.get(name))[0]);
  const held = await heldPackages(context);
  const native = await apt.architecture();

  return apt.lists.withPrivateCopy(async ({ options, unread }) => {
    for (const archive of unread) host.reporter.warn(`${describeUnread(archive)}. ${archive.fix}`);
    for (const [release, names] of byRelease) {
      const flags = release === undefined ? options : [...options, release];
      const policies = await policiesOf(apt.programs, names, flags);
      const byName = new Map(policies.map((policy) => [policy.name, policy]));
      for (const name of names) {
        const policy = byName.get(name) ?? byName.get(name.replace(`:${native}`, ''));
        if (!policy) continue;
        const isHeld = held.has(policy.name);
        const version = isHeld ? policy.installed : choose(policy, required.get(name) ?? []);
        // An archive that was not read may have a newer version.
        const isUncertain = unread.length > 0 && version === policy.installed && !isHeld;
        if (version !== undefined && !isUncertain) newest.set(name, version);
      }
    }
    return newest;
  });
}
