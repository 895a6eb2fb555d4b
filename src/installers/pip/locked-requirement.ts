// A locked package as pip is asked for it.
import { pathToFileURL } from 'node:url';
import type { TueError } from '../../base/error.js';
import type { Outcome } from '../../host/process.js';
import type { LockedPackage } from '../../schema/lock.js';
import { checksumError } from '../locked-files.js';
import type { LockedByIdentity } from '../locked-set.js';
import { fileNameOf, isLocated, pin, projectOf, repositoryOf } from './names.js';

export interface LockedRequirement extends LockedPackage {
  project: string;
  /** For a package from git or from a file: the URL or path, without a name and a marker. */
  location?: string;
}

export function isFromGit({ version }: LockedPackage): boolean {
  return version.startsWith('git+');
}

/** As the lock alone describes the package. */
export function fromLock(project: string, locked: LockedPackage): LockedRequirement {
  const { version, archive, file } = locked;
  if (isFromGit(locked)) return { ...locked, project, location: version };
  const isDirect = archive !== undefined && fileNameOf(archive) === file;
  return { ...locked, project, location: isDirect ? archive : undefined };
}

function locationIn(requirement: string): string {
  const location = requirement.replace(/^\S+ @ /, '').replace(/ ;.*/, '');
  const withoutExtras = location.replace(/\[[\w.,-]*\](?=&|$)/, '');
  return withoutExtras.startsWith('/') ? pathToFileURL(withoutExtras).href : withoutExtras;
}

/**
 * The locked package that a requirement asks for, whatever the version.
 * The requirement's own URL is kept, since it may have a login that the lock lacks.
 */
export function lockedFor(
  requirement: string,
  packages: LockedByIdentity,
): LockedRequirement | undefined {
  const all = [...packages].map(([project, locked]) => fromLock(project, locked));
  if (!isLocated(requirement)) return all.find(({ project }) => project === projectOf(requirement));
  const repository = repositoryOf(requirement);
  const match = all.find(({ version, file }) =>
    repository === undefined
      ? file === fileNameOf(requirement)
      : repositoryOf(version) === repository,
  );
  return match && { ...match, location: locationIn(pin(requirement, versionsOf(match))) };
}

function versionsOf({ project, version }: LockedRequirement): Map<string, string> {
  return new Map([[project, version]]);
}

/** Whether a requirement asks for exactly the locked version. */
export function isPinnedTo(requirement: string, locked: LockedRequirement): boolean {
  return pin(requirement, versionsOf(locked)) === requirement;
}

export function textOf({ project, version, location }: LockedRequirement): string {
  if (location === undefined) return `${project}==${version}`;
  // An older pip refuses `NAME @ git+file:///PATH`.
  return location.startsWith('git+') ? location : `${project} @ ${location}`;
}

/** The line of a requirements file with which pip and uv verify the file. */
export function hashedLineOf(locked: LockedRequirement): string {
  return `${textOf(locked)} --hash=sha256:${locked.sha256}`;
}

/** The error for the first file that pip has refused for its hash. */
export function mismatchIn(
  { stderr }: Outcome,
  asked: readonly LockedRequirement[],
): TueError | undefined {
  for (const [, expected = '', found = ''] of stderr.matchAll(/sha256 (\w{64})\s+Got +(\w{64})/g)) {
    const culprit = asked.find(({ sha256 }) => sha256 === expected);
    if (culprit) {
      return checksumError(
        `the pip package ${culprit.project} ${culprit.version}`,
        expected,
        found,
      );
    }
  }
  return undefined;
}
