import type { Status } from '../source.js';

/** Python's caches are nobody's work. */
export function isCache(name: string): boolean {
  return /(^|\/)(__pycache__|[^/]*\.egg-info)(\/|$)|\.pyc$/.test(name);
}

/** Describes the local work that a status and a list of ignored files show. */
export function workIn(status: Status, ignored: readonly string[] = []): string[] {
  const { changes, operation, ahead } = status;
  const untracked = changes.filter(({ code }) => code === '?').map((change) => change.path);
  const work: string[] = [];
  if (operation) work.push(`a ${operation} in progress`);
  if (changes.length > untracked.length) work.push('uncommitted changes');
  if (!untracked.every(isCache)) work.push('untracked files');
  if (!ignored.every(isCache)) work.push('ignored files');
  if (ahead) work.push('unpushed commits');
  return work;
}
