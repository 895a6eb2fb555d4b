import path from 'node:path';
import { lines, words } from '../../base/text.js';
import {
  exists,
  isDirectory,
  isFile,
  listDirectory,
  listFilesUnder,
  readText,
  realPath,
} from '../../host/files.js';
import type { RunOptions } from '../../host/process.js';
import type { Git } from './git.js';

export interface CloneState {
  gitDir: string;
  /** The git folder that a linked work tree shares with its clone; for a clone, its own. */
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
  /** The default branch as the clone knows it, once a fetch has shown that the remote has another. */
  formerDefault?: string;
  /** While a lock or a rollback keeps the head detached: the branch that the next update returns to. */
  heldFrom?: string;
  /** What the user is in the middle of. */
  operation?: string;
}

type Setting = [key: string, value: string];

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

/** The remote's tags as they are now. git never moves a tag that a clone has, and the clone's may be the user's own. */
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
  return exists(path.join(dir, '.git'));
}

/** The `.git` of a submodule or a linked work tree is a file that names the folder. */
export function gitDirOf(dir: string): string {
  const usual = path.join(dir, '.git');
  const [, named] = (isFile(usual) ? /^gitdir: (.*)/.exec(readText(usual) ?? '') : undefined) ?? [];
  return named === undefined ? usual : path.resolve(realPath(dir) ?? dir, named);
}

export function enclosingClone(dir: string): string | undefined {
  return isClone(dir) ? dir : dir === '/' ? undefined : enclosingClone(path.dirname(dir));
}

/** Symbolic refs are `ref: NAME`, as in their files. */
function refsFromFiles(gitDir: string): Map<string, string> {
  const refs = new Map<string, string>();
  const packed = readText(path.join(gitDir, 'packed-refs')) ?? '';
  for (const [, id = '', name = '', peeled] of packed.matchAll(
    /^([0-9a-f]+) (\S+)(?:\n\^([0-9a-f]+))?/gm,
  )) {
    refs.set(name, id);
    if (peeled) refs.set(`${name}^{}`, peeled);
  }
  for (const name of [
    'HEAD',
    ...listFilesUnder(path.join(gitDir, 'refs')).map((file) => `refs/${file}`),
  ]) {
    refs.set(name, readText(`${gitDir}/${name}`)?.trim() ?? '');
    refs.delete(`${name}^{}`);
  }
  return refs;
}

async function refsFromGit(git: Git): Promise<Map<string, string>> {
  const listing = await git.text(['for-each-ref', '--format=%(refname) %(objectname) %(symref)']);
  const refs = new Map<string, string>();
  for (const [name = '', id = '', symbolic] of lines(listing).map((line) => line.split(' '))) {
    refs.set(name, symbolic ? `ref: ${symbolic}` : id);
  }
  const { status, stdout } = await git.attempt(['symbolic-ref', '--quiet', 'HEAD']);
  return refs.set(
    'HEAD',
    status === 0 ? `ref: ${stdout.trim()}` : await git.text(['rev-parse', 'HEAD']),
  );
}

/** Undefined unless the file is in the plain form that git itself writes. */
function configFromFile(gitDir: string): Setting[] | undefined {
  const config: Setting[] = [];
  let section = '';
  for (const line of lines(readText(path.join(gitDir, 'config')) ?? '')) {
    const [, kind, name] = /^\[(?!include)([a-z]+)(?: "([^"\\]*)")?\]$/.exec(line) ?? [];
    const [, key, value = ''] = /^\t([\w-]+) = ([^"\\#;]*)$/.exec(line) ?? [];
    if (kind) section = name === undefined ? kind : `${kind}.${name}`;
    else if (key) config.push([`${section}.${key.toLowerCase()}`, value.trim()]);
    else return undefined;
  }
  return config;
}

async function configFromGit(git: Git): Promise<Setting[]> {
  const items = await git.list(['config', '--local', '--includes', '--list', '-z']);
  return items.map((item) => item.split('\n', 2)).map(([key = '', value = 'true']) => [key, value]);
}

/** Reads an ordinary clone straight from its files, so that one that has not moved costs no process. */
export async function readClone(git: Git): Promise<CloneState> {
  const usual = git.gitDir ?? gitDirOf(git.dir);
  const ordinary =
    isDirectory(path.join(usual, 'refs/heads')) && !exists(path.join(usual, 'reftable'));
  const gitDir = ordinary ? usual : await git.text(['rev-parse', '--absolute-git-dir']);
  const refs = ordinary ? refsFromFiles(gitDir) : await refsFromGit(git);
  const pointee = (name: string, prefix: string): string | undefined =>
    refs.get(name)?.startsWith(`ref: ${prefix}`)
      ? refs.get(name)?.slice(`ref: ${prefix}`.length)
      : undefined;
  const branch = pointee('HEAD', 'refs/heads/');
  const names = new Set(listDirectory(gitDir));
  const head = refs.get(branch === undefined ? 'HEAD' : `refs/heads/${branch}`);
  const [heldAt, heldFrom] =
    branch === undefined ? words(readText(path.join(gitDir, HELD_FILE)) ?? '') : [];
  const settings = (ordinary ? configFromFile(gitDir) : undefined) ?? (await configFromGit(git));
  const shared = names.has('commondir')
    ? readText(path.join(gitDir, 'commondir'))?.trim()
    : undefined;
  return {
    gitDir,
    commonDir: path.resolve(gitDir, shared ?? '.'),
    branch,
    head,
    heldFrom: heldAt === head ? heldFrom : undefined,
    refs,
    config: new Map(settings),
    refspecs: settings.filter(([key]) => key === 'remote.origin.fetch').map(([, value]) => value),
    defaultBranch: pointee(`${ORIGIN}HEAD`, ORIGIN),
    operation: Object.entries(OPERATIONS).find(([file]) => names.has(file))?.[1],
  };
}

/** The remote branch that a local one follows, or would follow once it is made. */
export function upstreamOf(
  { config, refs }: CloneState,
  branch: string,
): { remote: string; ref: string } | undefined {
  const remote = config.get(`branch.${branch}.remote`);
  const merge = config.get(`branch.${branch}.merge`)?.replace(/^refs\/heads\//, '');
  if (!refs.has(`refs/heads/${branch}`)) return { remote: 'origin', ref: ORIGIN + branch };
  return remote && merge && remote !== '.'
    ? { remote, ref: `refs/remotes/${remote}/${merge}` }
    : undefined;
}

/** For a command that writes files: a partial clone fetches their content only then. */
export function lazyFetchOf({ config }: CloneState): Pick<RunOptions, 'connection'> {
  const name = config.get('remote.origin.url');
  return name !== undefined && config.has('remote.origin.promisor') ? { connection: { name } } : {};
}

/** Whether a local branch follows a remote one that no longer exists. */
export function isGone(clone: CloneState, branch: string): boolean {
  const upstream = upstreamOf(clone, branch);
  return upstream !== undefined && !clone.refs.has(upstream.ref);
}
