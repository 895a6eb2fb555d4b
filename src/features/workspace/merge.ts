// Merges a commit into the current branch of a clone, completely or not at all.
import { TueError } from '../../base/error.js';
import { someOf } from '../../base/text.js';
import { throwIfInterrupted } from '../../host/interrupt.js';
import { lastWords } from '../../host/process.js';
import { lazyFetchOf, readClone, type CloneState } from '../../vcs/git/clone-state.js';
import { compare } from '../../vcs/git/difference.js';
import type { Git } from '../../vcs/git/git.js';
import { updateSubmodules } from '../../vcs/git/submodules.js';

export interface Merge {
  branch: string;
  /** The commit of the branch when the merge starts. */
  from: string;
  /** What is merged, such as `origin/main`, and its commit. */
  name: string;
  commit: string;
}

/** For what has to run after Ctrl-C too. */
const ALWAYS = { onInterrupt: 'ignore' } as const;

function conflictError({ name, branch }: Merge, files: readonly string[]): TueError {
  const message = `${name} conflicts with ${branch} in ${someOf(files)}, so nothing is merged`;
  return new TueError('source', message, { hint: `Merge it yourself: git merge ${name}` });
}

async function stagedFiles(git: Git): Promise<string[]> {
  const flags = ['--cached', '--name-only', '-z', '--ignore-submodules=none'];
  const { stdout } = await git.run(['diff-index', ...flags, 'HEAD', '--'], ALWAYS);
  return stdout.split('\0').filter(Boolean);
}

async function checkIdentity(git: Git, { name }: Merge): Promise<void> {
  for (const role of ['GIT_AUTHOR_IDENT', 'GIT_COMMITTER_IDENT']) {
    if ((await git.attempt(['var', role])).status === 0) continue;
    throw new TueError(
      'source',
      `${name} is not merged: git has no name and address for a commit`,
      {
        hint: "Set them with 'git config --global user.name NAME' and 'git config --global user.email ADDRESS'.",
      },
    );
  }
}

/** The tree that the merge would give. Throws for a conflict. Undefined before git 2.38. */
async function foreseenTree(
  git: Git,
  clone: CloneState,
  merge: Merge,
): Promise<string | undefined> {
  const flags = ['--write-tree', '--name-only', '--no-messages', '-z'];
  const args = ['merge-tree', ...flags, merge.from, merge.commit];
  const { status, stdout } = await git.attempt(args, lazyFetchOf(clone));
  const [tree, ...conflicts] = stdout.split('\0').filter(Boolean);
  if (status === 1 && conflicts.length > 0) throw conflictError(merge, conflicts);
  return status === 0 ? tree : undefined;
}

/** Throws unless the merge can be tried safely. Returns whether it is known to have no conflict. */
export async function checkMerge(git: Git, clone: CloneState, merge: Merge): Promise<boolean> {
  const { branch, from, name, commit } = merge;
  if ((await git.attempt(['merge-base', from, commit])).status !== 0) {
    throw new TueError('source', `${name} is not merged: it shares no history with ${branch}`, {
      hint: "If the clone is shallow, 'git fetch --unshallow' gets its history.",
    });
  }
  const isFastForward = await git.isAncestor(from, commit);
  if (!isFastForward) await checkIdentity(git, merge);
  const tree = isFastForward ? commit : await foreseenTree(git, clone, merge);
  // git itself would overwrite an ignored file, and cannot always undo a merge over edits.
  const { edited, inTheWay } = await compare(git, clone.head ?? from, tree ?? commit);
  const work = [...new Set([...edited, ...inTheWay, ...(await stagedFiles(git))])];
  if (work.length === 0) return tree !== undefined;
  throw new TueError('source', `${name} is not merged over uncommitted work: ${someOf(work)}`, {
    hint: 'Commit it, stash it or move it away.',
  });
}

async function isMerging(git: Git): Promise<boolean> {
  const { status } = await git.attempt(['rev-parse', '--quiet', '--verify', 'MERGE_HEAD'], ALWAYS);
  return status === 0 || (await stagedFiles(git)).length > 0;
}

/** Returns the files that had a conflict. */
async function undo(git: Git, { name }: Merge): Promise<string[]> {
  if (!(await isMerging(git))) return [];
  const unmerged = await git.attempt(['diff', '--name-only', '--diff-filter=U', '-z'], ALWAYS);
  const reset = await git.attempt(['reset', '--quiet', '--merge'], ALWAYS);
  if (!(await isMerging(git))) return unmerged.stdout.split('\0').filter(Boolean);
  throw new TueError('source', `the merge of ${name} has failed, and could not be undone`, {
    output: lastWords(reset),
    hint: `No commit is lost. See 'git status' in ${git.dir}.`,
  });
}

/** Call `checkMerge` first. Ctrl-C lets the merge finish, or lets it be undone. */
export async function makeMerge(git: Git, merge: Merge): Promise<void> {
  const { branch, from, name, commit } = merge;
  const clone = await readClone(git);
  if (clone.operation || clone.branch !== branch || clone.head !== from) {
    throw new TueError('source', `${name} is not merged: the clone has changed meanwhile`);
  }
  const flags = ['--quiet', '--ff', '--commit', '--no-squash', '--no-edit'];
  const args = ['merge', ...flags, '-m', `Merge ${name} into ${branch}`, commit];
  // The user's hooks may select files by pattern.
  const variables = { GIT_LITERAL_PATHSPECS: undefined };
  const outcome = await git.attempt(args, { ...lazyFetchOf(clone), ...ALWAYS, variables });
  const contained = await git.attempt(['merge-base', '--is-ancestor', commit, 'HEAD'], ALWAYS);
  if (contained.status !== 0) {
    const conflicts = await undo(git, merge);
    throwIfInterrupted();
    if (conflicts.length > 0) throw conflictError(merge, conflicts);
    throw new TueError(
      'source',
      `git could not merge ${name} into ${branch}, so nothing is merged`,
      {
        output: lastWords(outcome),
      },
    );
  }
  const { changed } = await compare(git, from, 'HEAD');
  const obstacles = await updateSubmodules(git, { hasNewUrls: changed.has('.gitmodules') });
  for (const obstacle of obstacles) git.host.reporter.warn(`${git.dir}: ${obstacle}`);
}
