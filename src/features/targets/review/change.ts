import path from 'node:path';
import { TueError } from '../../../base/error.js';
import { LIMITS } from '../../../base/limits.js';
import {
  copy,
  isFile,
  linkDestination,
  listDirectory,
  lstat,
  makeDirectory,
  readText,
  realPath,
  remove,
  stat,
} from '../../../host/files.js';
import { isInside } from '../../../host/paths.js';
import { Git } from '../../../vcs/git/git.js';
import type { Change, ChangedFile } from './api.js';

const STATUSES = { A: 'added', D: 'deleted', R: 'renamed' } as const;

async function commitOf(git: Git, ref: string): Promise<string> {
  const commit = ref.startsWith('-') ? undefined : await git.commitOf(ref);
  if (commit !== undefined) return commit;
  throw new TueError('source', `${git.dir} has no commit '${ref}'`, {
    hint: 'It must be a git repository; a shallow clone in CI needs its history fetched.',
  });
}

/** A link in a change could have a file of the reviewing machine quoted in the review. */
function dropLinksThatLeave(root: string, dir = root): void {
  for (const file of listDirectory(dir).map((name) => path.join(dir, name))) {
    if (lstat(file)?.isDirectory()) dropLinksThatLeave(root, file);
    else if (linkDestination(file) && !isInside(realPath(file) ?? root, root)) remove(file);
  }
}

/** The folder's files at a commit, through an index of our own. */
async function exportTree(git: Git, commit: string, dir: string): Promise<string> {
  const variables = { GIT_INDEX_FILE: `${dir}.index` };
  const prefix = await git.text(['rev-parse', '--show-prefix']);
  makeDirectory(path.join(dir, prefix));
  await git.run(['read-tree', '--no-sparse-checkout', commit], { variables });
  await git.run(['checkout-index', '--all', `--prefix=${dir}/`], { variables });
  dropLinksThatLeave(realPath(dir) ?? dir);
  return realPath(path.join(dir, prefix)) ?? dir;
}

/** The folder's files as git would commit them: without what it ignores, and without empty folders. */
async function exportWorkTree(git: Git, dir: string): Promise<string> {
  const [top = '', prefix = ''] = (
    await git.text(['rev-parse', '--show-toplevel', '--show-prefix'])
  ).split('\n');
  makeDirectory(path.join(dir, prefix));
  for (const name of await new Git(git.host, top).list([
    'ls-files',
    '--cached',
    '--others',
    '--exclude-standard',
    '-z',
  ])) {
    const found = lstat(path.join(top, name));
    // A folder here is a submodule, which is empty in the export of a commit too.
    if (found?.isDirectory()) makeDirectory(path.join(dir, name));
    else if (found && !lstat(path.join(dir, name))) {
      copy(path.join(top, name), path.join(dir, name));
    }
  }
  dropLinksThatLeave(realPath(dir) ?? dir);
  return realPath(path.join(dir, prefix)) ?? dir;
}

async function linesOf(
  git: Git,
  old: string | undefined,
  file: string,
): Promise<ChangedFile['lines']> {
  if (!isFile(file) || (stat(file)?.size ?? 0) > LIMITS.scriptBytes) return [];
  const all = (readText(file) ?? '')
    .replace(/\n$/, '')
    .split('\n')
    .map((text, index) => ({ number: index + 1, text }));
  if (old === undefined || !isFile(old)) return all;
  const { stdout } = await git.attempt([
    'diff',
    '--no-index',
    '--no-ext-diff',
    '--no-textconv',
    '--no-color',
    '--text',
    '--ignore-cr-at-eol',
    '--inter-hunk-context=0',
    '-U0',
    '--',
    old,
    file,
  ]);
  return [...stdout.matchAll(/^@@ \S+ \+(\d+)(?:,(\d+))? @@/gm)].flatMap(([, first, count = '1']) =>
    all.slice(Math.max(0, Number(first) - 1)).slice(0, Number(count)),
  );
}

/** What `head`, or else the work tree, has changed since it left `base`. */
export async function readChange(
  git: Git,
  base: string,
  head: string | undefined,
  scratch: string,
): Promise<Change> {
  const theirs = await commitOf(git, base);
  const tip = await commitOf(git, head ?? 'HEAD');
  const fork = (await git.attempt(['merge-base', theirs, tip])).stdout.trim() || theirs;
  const baseDir = await exportTree(git, fork, path.join(scratch, 'base'));
  const into = path.join(scratch, 'head');
  const headDir = await (head === undefined
    ? exportWorkTree(git, into)
    : exportTree(git, tip, into));
  const fields = await git.list([
    'diff',
    '--relative',
    '--name-status',
    '--find-renames',
    '-z',
    fork,
    ...(head === undefined ? [] : [tip]),
    '--',
  ]);
  if (head === undefined) {
    const untracked = await git.list(['ls-files', '--others', '--exclude-standard', '-z']);
    for (const file of untracked) fields.push('A', file);
  }
  const files: ChangedFile[] = [];
  while (fields.length > 0) {
    const letter = fields.shift()?.[0];
    const status =
      letter === 'A' || letter === 'D' || letter === 'R' ? STATUSES[letter] : 'modified';
    const oldPath = status === 'renamed' ? fields.shift() : undefined;
    const name = fields.shift() ?? '';
    const old = status === 'added' ? undefined : path.join(baseDir, oldPath ?? name);
    files.push({
      path: name,
      status,
      oldPath,
      lines: await linesOf(git, old, path.join(headDir, name)),
    });
  }
  return { baseDir, headDir, files };
}
