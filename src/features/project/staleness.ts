// Whether a project's lock was made from the project's files as they are now.
import { isGlob, matchNames } from '../../base/glob.js';
import type { Environment } from '../../environment/environment.js';
import { readProject } from '../../environment/project-file.js';
import { projectOf } from '../../environment/project.js';
import { hasProjectTarget, PROJECT_TARGET } from '../../environment/targets/project-targets.js';
import type { LockFile } from '../../schema/lock.js';
import { namesIn, type ProjectFile } from '../../schema/project.js';
import { changedParts, digestsOf } from './digests.js';

/** `tue get lock` after a rollback writes a lock with other targets than the file lists. */
function hasListedTargets({ requested }: LockFile, file: ProjectFile): boolean {
  const listed = namesIn(file).map(({ name }) => name);
  if (hasProjectTarget(file)) listed.push(PROJECT_TARGET);
  const matched = new Set(listed.flatMap((pattern) => matchNames(pattern, requested)));
  return (
    matched.size === requested.length && listed.every((one) => isGlob(one) || matched.has(one))
  );
}

/** How the project's files differ from those that the lock was made from. */
export function changeSince(stored: LockFile, file: ProjectFile): string | undefined {
  if (!stored.project) return 'it was not made from tue.yaml';
  const now = digestsOf(file, { rosDistro: file.rosDistro ?? stored.ros.distro ?? undefined });
  const changed = changedParts(stored.project, now);
  if (changed.length > 0) return `it was made before a change in ${changed.join(' and in ')}`;
  return hasListedTargets(stored, file) ? undefined : 'it has other targets than tue.yaml lists';
}

/** For `check --lock` and `lock --check`. Empty outside a project. */
export function projectDrift(
  environment: Environment,
  stored: LockFile,
): { kind: string; name: string; message: string }[] {
  const project = projectOf(environment);
  const change = project && changeSince(stored, readProject(project));
  if (change === undefined) return [];
  const message = `the lock does not fit the project: ${change}; run 'tue sync'`;
  return [{ kind: 'project', name: PROJECT_TARGET, message }];
}
