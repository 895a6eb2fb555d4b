import { availableParallelism } from 'node:os';
import type { Host } from '../../host/process.js';
import type { FileChange, Status } from '../source.js';
import { originUrl, type CloneState } from './clone-state.js';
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

/** The lines of `git status`, or undefined if it failed. */
export type StatusLines = Promise<string[] | undefined>;

/** Starts `git status` for many clones, shared out over a few shells. The result is by folder. */
export function startStatuses(host: Host, dirs: readonly string[]): Map<string, StatusLines> {
  const shells = Math.min(availableParallelism() + 1, dirs.length);
  const started = new Map<string, StatusLines>();
  for (let shell = 0; shell < shells; shell++) {
    const share = dirs.filter((_, index) => index % shells === shell);
    // After a failure `gitStatus` asks each clone again, and that error names the cause.
    const answers = listInEach(host, share, STATUS).catch(() => []);
    for (const [index, dir] of share.entries()) {
      const answer = answers.then((lists) => lists[index]);
      started.set(dir, answer);
    }
  }
  return started;
}

/** Reads a header such as `## main...origin/main [ahead 1, behind 2]`. */
function countIn(header: string, side: 'ahead' | 'behind'): number | undefined {
  const followsBranch = /\.\.\.\S+($| \[(?!gone))/.test(header);
  if (!followsBranch) return undefined;
  return Number(new RegExp(`[[ ]${side} (\\d+)`).exec(header)?.[1] ?? 0);
}

function parseChange(line: string): FileChange {
  const isUnmerged = line.slice(0, 2).includes('U');
  return { code: isUnmerged ? 'U' : (line.trim()[0] ?? 'M'), path: line.slice(3) };
}

export async function gitStatus(
  git: Git,
  clone: CloneState,
  started?: StatusLines,
): Promise<Status> {
  const [header = '', ...files] = (await started) ?? (await git.list(STATUS));
  return {
    url: originUrl(clone),
    branch: clone.branch,
    revision: clone.head,
    ahead: countIn(header, 'ahead'),
    behind: countIn(header, 'behind'),
    changes: files.map(parseChange),
    operation: clone.operation,
  };
}
