// `tue-get lock`: makes the lock file of an environment.
import { isDeepStrictEqual } from 'node:util';
import { failureOrRethrow } from '../../base/error.js';
import type { Planned } from '../../base/planned.js';
import { mapValues } from '../../base/records.js';
import { sortedRecord } from '../../base/text.js';
import type { Environment } from '../../environment/environment.js';
import { readText } from '../../host/files.js';
import type { Reporter } from '../../host/reporter.js';
import { LOCKED_KINDS } from '../../installers/kinds.js';
import type { RunContext } from '../../installers/run-context.js';
import { allRequirements } from '../../run/record/recorded-requirements.js';
import type { Lock, LockedPackage, LockFile } from '../../schema/lock.js';
import { lockOf, namesFor } from './current-lock.js';
import { warnOfGaps } from './gaps.js';
import { readLockFile, refuseOtherFile, writeLockFile } from './lock-file.js';
import { lockFor, machineOf, platformName, withOtherPlatforms } from './platforms.js';
import { warnOfStalePlatforms } from './sections.js';
import { syncedLock } from './synced-lock.js';

export interface NewLock {
  lock: Lock;
  file: LockFile;
}

/** A damaged lock is replaced, as its error message promises. */
function earlierFile(file: string, reporter: Reporter): LockFile | undefined {
  refuseOtherFile(file);
  if (!readText(file)?.trim()) return undefined;
  try {
    return readLockFile(file);
  } catch (error) {
    const { message } = failureOrRethrow(error);
    reporter.warn(`${message}; the new lock has only this platform's packages`);
    return undefined;
  }
}

/** The keys in one order, whichever installer has filled them in. */
function ordered(one: LockedPackage): LockedPackage {
  const { version, dependency, architecture, sha256, archive, file } = one;
  return { version, dependency, architecture, sha256, archive, file };
}

/** A package that has not changed keeps its checksum: its archive may have dropped the file since. */
function withEarlierChecksum(found: LockedPackage, earlier?: LockedPackage): LockedPackage {
  const isSame = earlier?.version === found.version && earlier.architecture === found.architecture;
  if (!isSame || earlier.sha256 === undefined) return found;
  const isOtherFile = found.sha256 !== undefined && found.sha256 !== earlier.sha256;
  return isOtherFile ? found : { ...earlier, dependency: found.dependency };
}

async function packagesWithChecksums(
  environment: Environment,
  current: Lock,
  earlier: Lock | undefined,
  context: RunContext,
): Promise<Lock['packages']> {
  const requirements = await allRequirements(environment, context.host.reporter);
  const packages: Lock['packages'] = {};
  for (const kind of LOCKED_KINDS) {
    const { key, inventory } = kind.lock;
    const before = new Map(Object.entries(earlier?.packages[key] ?? {}));
    const known = Object.entries(
      mapValues(current.packages[key] ?? {}, (one, name) =>
        withEarlierChecksum(one, before.get(name)),
      ),
    );
    const lacking = new Map(known.filter(([, { sha256 }]) => sha256 === undefined));
    const names = namesFor(kind, requirements);
    const found = lacking.size > 0 ? await inventory.withChecksums?.(lacking, names, context) : [];
    packages[key] = mapValues(sortedRecord(new Map([...known, ...(found ?? [])])), ordered);
  }
  return packages;
}

/** A dependency that was removed by hand would otherwise leave the lock without a word. */
async function warnOfLosses(
  environment: Environment,
  current: Lock,
  earlier: Lock,
  context: RunContext,
): Promise<void> {
  const { reporter } = context.host;
  const requirements = await allRequirements(environment, reporter);
  for (const kind of LOCKED_KINDS) {
    const { key, inventory } = kind.lock;
    const before = new Map(Object.entries(earlier.packages[key] ?? {}));
    const names = namesFor(kind, requirements);
    const keepsAll = [...before.keys()].every((one) => current.packages[key]?.[one]);
    if (keepsAll || names.length === 0) continue;
    for (const name of (await inventory.absentDependencies?.(names, context, before)) ?? []) {
      const what = `the ${kind.label.singular} '${name}'`;
      reporter.warn(`${what} is no longer installed, so the new lock lacks that dependency`);
    }
  }
}

/** The date moves only with the system packages, so an unchanged environment gives the same file. */
function dateOf({ packages }: Lock, earlier?: Lock): string | undefined {
  const versionsIn = (all: Lock['packages']): Record<string, string> =>
    mapValues(all.system ?? {}, ({ version }) => version);
  const versions = versionsIn(packages);
  if (Object.keys(versions).length === 0) return undefined;
  const isUnchanged = earlier && isDeepStrictEqual(versions, versionsIn(earlier.packages));
  return (isUnchanged ? earlier.date : undefined) ?? new Date().toISOString().slice(0, 10);
}

/** Makes the lock of the environment, and warns of what the lock cannot hold. `apply` writes it to `file`. */
export async function planLock(
  environment: Environment,
  file: string,
  context: RunContext,
  project?: Lock['project'],
): Promise<Planned<NewLock>> {
  const { reporter } = context.host;
  const machine = await machineOf(context);
  const stored = earlierFile(file, reporter);
  const withOwnSection = [stored, syncedLock(environment)].find(
    (one) => one?.platforms[platformName(machine)],
  );
  const earlier = withOwnSection && lockFor(withOwnSection, machine);
  const current = await lockOf(environment, context, earlier);
  await warnOfGaps(environment, current, context.host);
  if (earlier) await warnOfLosses(environment, current, earlier, context);
  const lock: Lock = {
    ...current,
    // The file may be newer than the environment, as after a pull.
    project: project ?? syncedLock(environment)?.project ?? stored?.project,
    date: dateOf(current, earlier),
    packages: await packagesWithChecksums(environment, current, earlier, context),
  };
  const content = withOtherPlatforms(lock, stored);
  warnOfStalePlatforms(content, reporter);
  return { outcome: { lock, file: content }, apply: () => writeLockFile(file, content) };
}
