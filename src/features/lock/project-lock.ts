// A project's lock may name things that only the project's own files can explain.
import { TueError } from '../../base/error.js';
import { PROJECT_TARGET } from '../../environment/targets/project-targets.js';
import type { LockFile } from '../../schema/lock.js';

/** `user` is what would get the lock without those files, such as 'an image'. */
export function refuseProjectLock(
  { requested, project }: Pick<LockFile, 'requested' | 'project'>,
  user: string,
  hint: string,
): void {
  if (requested.includes(PROJECT_TARGET)) {
    throw new TueError('usage', `${user} cannot hold a project's entries or its workspace`, {
      hint,
    });
  }
  if (project?.recipes !== undefined) {
    throw new TueError('usage', `${user} cannot hold a project's own targets folder`, { hint });
  }
}
