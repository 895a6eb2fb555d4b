// A lock file has one section of packages for each platform, beside the commits that all platforms share.
import { createHash } from 'node:crypto';
import { filterRecord, mapValues } from '../../base/records.js';
import { sortedRecord } from '../../base/text.js';
import type { RunContext } from '../../installers/run-context.js';
import { LOCK_VERSION, type Lock, type LockFile, type Section } from '../../schema/lock.js';
import { snapshot, type Snapshot } from '../../schema/snapshot.js';

export interface Machine {
  os: string;
  architecture: string;
}

export async function machineOf({ os, apt }: RunContext): Promise<Machine> {
  return { os: os.codename, architecture: await apt.architecture() };
}

/** For example: noble/arm64 */
export function platformName({ os, architecture }: Machine): string {
  return `${os}/${architecture}`;
}

function machineNamed(name: string): Machine {
  const [os = '', architecture = ''] = name.split('/');
  return { os, architecture };
}

/** Only the keys of a snapshot, in the order of its schema. */
function snapshotIn(held: Snapshot): Snapshot {
  const keys = Object.keys(snapshot.shape) as (keyof Snapshot)[];
  return Object.fromEntries(keys.map((key) => [key, held[key]])) as Snapshot;
}

function withoutSources<Held extends Snapshot>(held: Held, places: readonly string[] = []): Held {
  return { ...held, sources: filterRecord(held.sources, (_, place) => !places.includes(place)) };
}

/** A digest of all that decides which packages the targets need. */
function basisOf(held: Snapshot & Pick<Lock, 'project'>): string {
  const commits = {
    targets: held.targets.commit,
    layers: held.layers.map(({ name, commit }) => [name, commit]),
    sources: sortedRecord(Object.entries(mapValues(held.sources, ({ commit }) => commit))),
  };
  const { requested, dependencies, fromSource = [], project, rosData = [] } = held;
  const data = rosData.map(({ name, checksum }) => [name, checksum]);
  const digests = project && sortedRecord(Object.entries(project));
  const choices = held.recursive ? [fromSource, held.recursive.targets] : fromSource;
  const parts = JSON.stringify([requested, dependencies, choices, digests, commits, data]);
  return createHash('sha256').update(parts).digest('hex').slice(0, 16);
}

function coverageOf(file: LockFile, section: Section): Lock['coverage'] {
  if (section.basis === undefined) return 'named';
  const basis = basisOf(withoutSources(file, section.withoutSources));
  return section.basis === basis ? 'whole' : 'partial';
}

/** The platforms whose packages were locked for other targets or commits than the file has now. */
export function stalePlatforms(file: LockFile): string[] {
  const stale = filterRecord(file.platforms, (section) => coverageOf(file, section) === 'partial');
  return Object.keys(stale);
}

/** Another platform has other files and other dependencies, but mostly the same versions of the named packages. */
function namedVersions({ packages }: Section): Section['packages'] {
  return mapValues(packages, (ofKind) => {
    const named = filterRecord(ofKind, ({ dependency }) => !dependency);
    return mapValues(named, ({ version }) => ({ version }));
  });
}

/** The machine's own section; else one of the same OS release; else the first. */
function nearestSection({ platforms }: LockFile, machine: Machine): [string, Section] {
  const sections = Object.entries(platforms);
  const nearest =
    sections.find(([name]) => name === platformName(machine)) ??
    sections.find(([name]) => machineNamed(name).os === machine.os) ??
    sections[0];
  if (!nearest) throw new Error('the schema lets no lock without a platform through');
  return nearest;
}

/** The part of a lock file that holds for one machine. */
export function lockFor(file: LockFile, machine: Machine): Lock {
  const [name, section] = nearestSection(file, machine);
  const isOwn = name === platformName(machine);
  return {
    ...structuredClone(withoutSources(snapshotIn(file), section.withoutSources)),
    platform: { ...machineNamed(name), rosDistro: file.ros.distro, rosVersion: file.ros.version },
    project: file.project,
    date: isOwn ? section.date : undefined,
    packages: isOwn ? section.packages : namedVersions(section),
    coverage: isOwn ? coverageOf(file, section) : 'named',
  };
}

/** A lock file for one platform. */
export function lockFileOf(lock: Lock): LockFile {
  const { platform, project, date, packages, coverage } = lock;
  const basis = { whole: basisOf(lock), partial: 'stale', named: undefined }[coverage];
  return {
    version: LOCK_VERSION,
    ros: { distro: platform.rosDistro, version: platform.rosVersion },
    ...snapshotIn(lock),
    project,
    platforms: { [platformName(platform)]: { date, basis, packages } },
  };
}

/** Whether two locks have read the same recipes. If so, only the platform explains a source that one of them lacks. */
function hasSameRecipes(one: Lock, other: LockFile): boolean {
  const withoutAnySource = { sources: {} };
  return basisOf({ ...one, ...withoutAnySource }) === basisOf({ ...other, ...withoutAnySource });
}

function placesOnlyIn(one: Snapshot, other: Snapshot): string[] {
  return Object.keys(one.sources).filter((place) => !Object.hasOwn(other.sources, place));
}

/** The places of the sources that only other platforms need, and of those that only this platform needs. */
function unsharedPlaces(lock: Lock, earlier: LockFile): { foreign: string[]; own: string[] } {
  const absentHere = placesOnlyIn(earlier, lock);
  const section = earlier.platforms[platformName(lock.platform)];
  if (section) {
    const foreign = absentHere.filter((place) => section.withoutSources?.includes(place));
    return { foreign, own: [] };
  }
  if (!hasSameRecipes(lock, earlier)) return { foreign: [], own: [] };
  return { foreign: absentHere, own: placesOnlyIn(lock, earlier) };
}

/** A lock file with this platform's new section, and the other platforms' sections as they were. */
export function withOtherPlatforms(lock: Lock, earlier: LockFile | undefined): LockFile {
  const file = lockFileOf(lock);
  if (earlier?.ros.distro !== file.ros.distro) return file;
  const others = filterRecord(earlier.platforms, (_, name) => name !== platformName(lock.platform));
  if (Object.keys(others).length === 0) return file;

  const { foreign, own } = unsharedPlaces(lock, earlier);
  const kept = filterRecord(earlier.sources, (_, place) => foreign.includes(place));
  const sources = sortedRecord(Object.entries({ ...kept, ...lock.sources }));
  const without = (section: Section, places: readonly string[]): Section => {
    const { date, basis, packages, withoutSources: before = [] } = section;
    const lacking = [...before, ...places].filter((place) => Object.hasOwn(sources, place)).sort();
    return { date, basis, withoutSources: lacking.length > 0 ? lacking : undefined, packages };
  };
  const sections = {
    ...mapValues(others, (section) => without(section, own)),
    ...mapValues(file.platforms, (section) => without(section, foreign)),
  };
  return { ...file, sources, platforms: sortedRecord(Object.entries(sections)) };
}
