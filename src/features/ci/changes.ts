import path from 'node:path';
import { TueError } from '../../base/error.js';
import { copy, isFile } from '../../host/files.js';
import { withScratch } from '../../host/scratch.js';
import type { Git } from '../../vcs/git/git.js';

const FETCH_HISTORY =
  "Fetch the whole history: 'fetch-depth: 0' on GitHub, 'GIT_DEPTH: 0' on GitLab, 'fetchDepth: 0' on Azure.";

/** A job's checkout usually has a branch only as `origin/BRANCH`. */
async function commitOf(git: Git, name: string): Promise<string | undefined> {
  if (name.startsWith('-')) return undefined;
  return (await git.commitOf(name)) ?? git.commitOf(`refs/remotes/origin/${name}`);
}

async function isShallow(git: Git): Promise<boolean> {
  return (await git.text(['rev-parse', '--is-shallow-repository'])) === 'true';
}

/** The commit where the checkout left the first of these bases that it can be compared with. */
export async function mergeBaseOf(git: Git, bases: readonly string[]): Promise<string> {
  let isKnown = false;
  for (const name of bases) {
    const commit = await commitOf(git, name);
    if (commit === undefined) continue;
    isKnown = true;
    const { status, stdout } = await git.attempt(['merge-base', commit, 'HEAD']);
    if (status === 0) return stdout.trim();
  }
  const name = bases.at(-1);
  const message = isKnown
    ? `the checkout has no commit in common with the base '${name}'`
    : `the checkout has no branch, tag or commit '${name}' to compare with`;
  const hint = (await isShallow(git)) ? FETCH_HISTORY : "Check the name, or run 'git fetch'.";
  throw new TueError('source', message, { hint });
}

/** The paths that differ between a commit and the files as they stand, new files included. */
export function changedSince(git: Git, commit: string): Promise<string[]> {
  return withScratch(async (scratch) => {
    // `git diff` refreshes the index, so it gets a copy.
    const index = path.resolve(git.dir, await git.text(['rev-parse', '--git-path', 'index']));
    const variables = { GIT_INDEX_FILE: path.join(scratch, 'index') };
    if (isFile(index)) copy(index, variables.GIT_INDEX_FILE);
    // Without renames, a file that moves counts for the package that it left too.
    const options = ['--name-only', '-z', '--no-renames', '--ignore-submodules=none'];
    const diff = ['-c', 'core.splitIndex=false', 'diff', ...options, commit, '--'];
    const { stdout } = await git.run(diff, { variables });
    const untracked = await git.list(['ls-files', '-z', '--others', '--exclude-standard']);
    const paths = [...stdout.split('\0').filter(Boolean), ...untracked];
    return paths.map((file) => file.replace(/\/$/, ''));
  });
}
