import path from 'node:path';
import { words } from '../../base/text.js';
import {
  exists,
  isDirectory,
  isFile,
  listDirectory,
  readText,
  realPath,
} from '../../host/files.js';
import type { RunOptions } from '../../host/process.js';
import { configFromFile, configFromGit, originUrlFromFile } from './config.js';
import type { Git } from './git.js';
import { looseHead, pointee, refsFromFiles, refsFromGit } from './refs.js';

export interface CloneState {
  gitDir: string;
  /** The git folder that a linked work tree shares with its clone. Otherwise `gitDir`. */
  commonDir: string;
  /** Undefined on a detached head. */
  branch?: string;
  /** Undefined before the first commit. */
  head?: string;
  /** By full name. `NAME^{}` is the commit of an annotated tag, where that is known. */
  refs: Map<string, string>;
  /** The clone's own settings. */
  config: Map<string, string>;
  /** What `git fetch origin` fetches. */
  refspecs: string[];
  defaultBranch?: string;
  /** Set once a fetch has shown a new default branch: the one that `origin/HEAD` still names. */
  formerDefault?: string;
  /** If a lock, a rollback or `--try-branch` has detached the head: the branch to return to. */
  heldFrom?: string;
  /** What the user is in the middle of. */
  operation?: string;
}

/** The file or folder in the git folder that shows each operation in progress. */
export const OPERATIONS = {
  'rebase-merge': 'rebase',
  'rebase-apply': 'rebase',
  MERGE_HEAD: 'merge',
  CHERRY_PICK_HEAD: 'cherry-pick',
  REVERT_HEAD: 'revert',
  BISECT_LOG: 'bisect',
};

export const ORIGIN = 'refs/remotes/origin/';

/**
 * Our copy of the remote's tags. `refs/tags/` does not serve: git never moves a tag there, and a
 * tag there may be the user's own.
 */
export const REMOTE_TAGS = 'refs/tue/tags/';

/** The commit of the remote's `HEAD`, as of the last fetch. */
export const REMOTE_HEAD = 'refs/tue/default';

/** Commits that upstream has withdrawn, and that the clone was at. */
export const KEPT = 'refs/tue/kept/';

/** In the git folder: where the remotes' refs were before fetches moved them. */
export const FETCHED_FILE = 'tue-fetched';

/** In the git folder: a commit, and the branch that the head was detached from. */
export const HELD_FILE = 'tue-held';

export function isClone(dir: string): boolean {
  return exists(`${dir}/.git`);
}

/** The `.git` of a submodule or a linked work tree is a file that names the folder. */
export function gitDirOf(dir: string): string {
  const usual = path.join(dir, '.git');
  if (!isFile(usual)) return usual;
  const named = /^gitdir: (.*)/.exec(readText(usual) ?? '')?.[1];
  return named === undefined ? usual : path.resolve(realPath(dir) ?? dir, named);
}

export function enclosingClone(dir: string): string | undefined {
  if (isClone(dir)) return dir;
  return dir === '/' ? undefined : enclosingClone(path.dirname(dir));
}

/** The held file counts only while the head is still at its commit. */
function heldFromOf(gitDir: string, head: string | undefined): string | undefined {
  const [commit, branch] = words(readText(path.join(gitDir, HELD_FILE)) ?? '');
  return commit === head ? branch : undefined;
}

/** Reads an ordinary clone straight from its files, which starts no process. */
export async function readClone(git: Git): Promise<CloneState> {
  const usual = git.gitDir ?? gitDirOf(git.dir);
  const usualFiles = listDirectory(usual);
  const isOrdinary = !usualFiles.includes('reftable') && isDirectory(`${usual}/refs/heads`);
  const gitDir = isOrdinary ? usual : await git.text(['rev-parse', '--absolute-git-dir']);
  const refs = isOrdinary ? refsFromFiles(gitDir) : await refsFromGit(git);
  const plainSettings = isOrdinary ? configFromFile(gitDir) : undefined;
  const settings = plainSettings ?? (await configFromGit(git));

  const branch = pointee(refs, 'HEAD', 'refs/heads/');
  const head = refs.get(branch === undefined ? 'HEAD' : `refs/heads/${branch}`);
  const files = new Set(gitDir === usual ? usualFiles : listDirectory(gitDir));
  const commonDir = files.has('commondir') ? readText(path.join(gitDir, 'commondir')) : undefined;
  return {
    gitDir,
    commonDir: path.resolve(gitDir, commonDir?.trim() ?? '.'),
    branch,
    head,
    heldFrom: branch === undefined ? heldFromOf(gitDir, head) : undefined,
    refs,
    config: new Map(settings.map(({ key, value }) => [key, value])),
    refspecs: settings.filter(({ key }) => key === 'remote.origin.fetch').map(({ value }) => value),
    defaultBranch: pointee(refs, `${ORIGIN}HEAD`, ORIGIN),
    operation: Object.entries(OPERATIONS).find(([file]) => files.has(file))?.[1],
  };
}

/** A clone's origin and commit. For most clones, this reads far fewer files than `readClone`. */
export async function readPosition(git: Git): Promise<{ url?: string; head?: string }> {
  const gitDir = git.gitDir ?? gitDirOf(git.dir);
  const head = looseHead(gitDir);
  const url = originUrlFromFile(gitDir);
  if (head !== undefined && url !== undefined) return { url, head };
  const clone = await readClone(git);
  return { url: originUrl(clone), head: clone.head };
}

export function originUrl({ config }: CloneState): string | undefined {
  return config.get('remote.origin.url');
}

/** The remote branch that a local branch follows, or would follow once it is made. */
export function upstreamOf(
  { config, refs }: CloneState,
  branch: string,
): { remote: string; ref: string } | undefined {
  if (!refs.has(`refs/heads/${branch}`)) return { remote: 'origin', ref: ORIGIN + branch };
  const remote = config.get(`branch.${branch}.remote`);
  const merge = config.get(`branch.${branch}.merge`)?.replace(/^refs\/heads\//, '');
  // The remote `.` is the clone itself.
  if (!remote || !merge || remote === '.') return undefined;
  return { remote, ref: `refs/remotes/${remote}/${merge}` };
}

/** The options for a command that reads the content of files, which a partial clone must fetch. */
export function lazyFetchOf(clone: CloneState): Pick<RunOptions, 'connection'> {
  const url = originUrl(clone);
  const isPartial = clone.config.has('remote.origin.promisor');
  return isPartial && url !== undefined ? { connection: { name: url } } : {};
}

/** Whether a local branch follows a remote branch that no longer exists. */
export function isGone(clone: CloneState, branch: string): boolean {
  const upstream = upstreamOf(clone, branch);
  return upstream !== undefined && !clone.refs.has(upstream.ref);
}
