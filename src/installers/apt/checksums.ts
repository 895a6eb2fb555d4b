// Finds the file and the checksum of each package for a lock.
import { plural, someOf } from '../../base/text.js';
import { checksumOf } from '../../host/checksum.js';
import type { LockedPackage } from '../../schema/lock.js';
import type { LockedByIdentity } from '../locked-set.js';
import type { Apt } from './apt.js';
import { plainIdentity } from './control.js';
import { hasLists } from './freshness.js';
import { archivesOf, cachedFile, servedControls, withPlainIdentities } from './served.js';

async function lookUp(packages: LockedByIdentity, apt: Apt): Promise<LockedByIdentity> {
  const native = await apt.architecture();
  const served = await servedControls(withPlainIdentities(packages, native), apt.programs, native);
  const archives = await archivesOf(served, apt.programs);
  const found = new Map<string, LockedPackage>();
  for (const [identity, one] of packages) {
    const plain = plainIdentity(identity, native);
    const { file, sha256 } = served.get(plain) ?? {};
    const cached = sha256 === undefined ? cachedFile(plain, one) : undefined;
    const checksum = cached === undefined ? sha256 : checksumOf(cached);
    found.set(identity, { ...one, sha256: checksum, archive: archives.get(plain), file });
  }
  return found;
}

/** The machine's package lists come first: they are the lists that the packages were installed from. */
export async function withChecksums(
  packages: LockedByIdentity,
  apt: Apt,
): Promise<LockedByIdentity> {
  const { host } = apt.programs;
  const needsLists = !hasLists() && !host.offline;
  const found = needsLists
    ? await apt.lists.withFreshLists(() => lookUp(packages, apt))
    : await lookUp(packages, apt);
  const unserved = [...found].filter(([, { file }]) => file === undefined).map(([name]) => name);
  if (unserved.length > 0) {
    const count = plural(unserved.length, 'system package');
    const outcome = 'another machine can get that version only from its own archives';
    host.reporter.warn(
      `no archive serves the installed version of ${count} (${someOf(unserved)}), so ${outcome}`,
    );
  }
  return found;
}
