import { availableParallelism } from 'node:os';
import { groupBy } from '../../base/graph.js';
import type { Host } from '../../host/process.js';
import type { Status } from '../source.js';
import type { CloneState } from './clone-state.js';
import { listInEach, type Git } from './git.js';

const STATUS = [
  'status',
  '--porcelain',
  '--branch',
  '--no-renames',
  '--untracked-files=normal',
  '--ahead-behind',
  '-z',
];

/** The lines of `git status`; undefined where it failed. */
export type StatusLines = Promise<string[] | undefined>;

/** Starts `git status` for many clones, by folder. */
export function startStatuses(host: Host, dirs: readonly string[]): Map<string, StatusLines> {
  const lanes = availableParallelism() + 1;
  const shares = groupBy([...dirs.entries()], ([index]) => `${index % lanes}`);
  return new Map(
    [...shares.values()].flatMap((share) => {
      const own = share.map(([, dir]) => dir);
      // A clone without an answer is asked again by itself, which names the cause.
      const all = listInEach(host, own, STATUS).catch(() => []);
      return own.map((dir, index): [string, StatusLines] => [
        dir,
        all.then((lists) => lists[index]),
      ]);
    }),
  );
}

export async function gitStatus(
  git: Git,
  clone: CloneState,
  started?: StatusLines,
): Promise<Status> {
  const [header = '', ...rest] = (await started) ?? (await git.list(STATUS));
  const count = (word: string): number | undefined =>
    /\.\.\.\S+($| \[(?!gone))/.test(header)
      ? Number(new RegExp(`[[ ]${word} (\\d+)`).exec(header)?.[1] ?? 0)
      : undefined;
  const changes = rest.map((line) => ({
    code: line.slice(0, 2).includes('U') ? 'U' : (line.trim()[0] ?? 'M'),
    path: line.slice(3),
  }));
  return {
    url: clone.config.get('remote.origin.url'),
    branch: clone.branch,
    revision: clone.head,
    ahead: count('ahead'),
    behind: count('behind'),
    changes,
    operation: clone.operation,
  };
}
