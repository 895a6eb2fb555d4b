import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { failureOrRethrow } from '../../base/error.js';
import {
  copy,
  exists,
  listDirectory,
  lstat,
  makeDirectory,
  moveDirectory,
  remove,
  writeAtomically,
} from '../../host/files.js';
import { cacheDir } from '../../host/paths.js';
import type { Host } from '../../host/process.js';
import { withScratch } from '../../host/scratch.js';
import { REMOTE_TAGS, type CloneState } from './clone-state.js';
import { cloneLocation, isLocalPath } from '../url.js';
import { FETCH, Git } from './git.js';

const ABANDONED_AFTER_MS = 60 * 60 * 1000;
const MOST_REFSPECS = 500;

/** The cache is a local repository, which may be read when no remote may. */
export const FROM_DISK = { GIT_ALLOW_PROTOCOL: 'file' };

/** A bare repository for each remote. Its name and content hold no credentials, and are the same for SSH and HTTPS. */
function entryOf({ variables }: Host, url: string): string | undefined {
  if (isLocalPath(url) || variables.TUE_GIT_CACHE === 'false') return undefined;
  const location = cloneLocation(url);
  const port = /^[^/]+\/\/[^/]*:(\d+)\//.exec(url)?.[1];
  const hash = createHash('sha256').update(`${location}\0${port}`).digest('hex').slice(0, 16);
  return path.join(cacheDir(), 'git-v1', `${path.basename(location).slice(0, 80)}-${hash}.git`);
}

/** The cache only saves time, so no trouble with it is a failure. */
async function ifPossible<Result>(
  host: Host,
  work: () => Result | Promise<Result>,
): Promise<Result | undefined> {
  try {
    return await work();
  } catch (error) {
    host.reporter.debug(`the git cache is passed over: ${failureOrRethrow(error).message}`);
    return undefined;
  }
}

export function cachedRepository(host: Host, url: string): Promise<string | undefined> {
  const entry = entryOf(host, url);
  return ifPossible(host, () => (entry && exists(path.join(entry, 'HEAD')) ? entry : undefined));
}

/** The remote's own name for a ref of a clone. */
function nameAtRemote(ref: string): string | undefined {
  const name = ref
    .replace('refs/remotes/origin/', 'refs/heads/')
    .replace(REMOTE_TAGS, 'refs/tags/');
  return ref.startsWith('refs/heads/') || !/^refs\/(heads\/(?!HEAD$)|tags\/)[^^]+$/.test(name)
    ? undefined
    : name;
}

function isComplete({ dir }: Git, { config }: CloneState): boolean {
  const isUnusual = ['remote.origin.promisor', 'extensions.objectformat'].some((key) =>
    config.has(key),
  );
  return !isUnusual && !exists(path.join(dir, '.git/shallow'));
}

function sweep(dir: string): void {
  for (const name of listDirectory(dir).filter((one) => !one.endsWith('.git'))) {
    const file = path.join(dir, name);
    if (Date.now() - (lstat(file)?.mtimeMs ?? Infinity) > ABANDONED_AFTER_MS) remove(file);
  }
}

/**
 * Copies a clone that was just made, and so holds nothing of the user's. The entry appears by a rename, whole or not at
 * all. Files are copied and not linked, so that no harm to the cache can reach a clone.
 */
export async function cacheClone(git: Git, state: CloneState, url: string): Promise<void> {
  const entry = entryOf(git.host, url);
  if (!entry || git.host.offline || !state.head || !state.branch || !isComplete(git, state)) return;
  const refs = [...state.refs].flatMap(([ref, id]) =>
    nameAtRemote(ref) ? [`${id} ${nameAtRemote(ref)}\n`] : [],
  );
  const build = (scratch: string): Promise<void> => {
    const fresh = path.join(scratch, 'new');
    copy(path.join(git.dir, '.git/objects'), path.join(fresh, 'objects'));
    makeDirectory(path.join(fresh, 'refs'));
    writeAtomically(path.join(fresh, 'packed-refs'), refs.join(''));
    writeAtomically(path.join(fresh, 'config'), '[core]\n\tbare = true\n');
    writeAtomically(path.join(fresh, 'HEAD'), `ref: refs/heads/${state.branch}\n`);
    if (exists(entry)) moveDirectory(entry, path.join(scratch, 'old'));
    moveDirectory(fresh, entry);
    return Promise.resolve();
  };
  await ifPossible(git.host, () => {
    // Repositories may be private.
    fs.mkdirSync(path.dirname(entry), { recursive: true, mode: 0o700 });
    sweep(path.dirname(entry));
    return withScratch(build, path.dirname(entry));
  });
}

/** Passes on what a fetch brought. git writes objects before refs, so this is safe beside other runs and under a kill. */
export async function cacheFetch(
  git: Git,
  before: CloneState,
  after: CloneState,
  url: string,
): Promise<void> {
  const moved = new Map(
    [...after.refs].flatMap(([ref, id]) => {
      const name = nameAtRemote(ref);
      return name &&
        id !== (before.refs.get(ref) ?? before.refs.get(name.startsWith('refs/tags/') ? name : ref))
        ? [[name, `+${ref}:${name}`] as const]
        : [];
    }),
  );
  const entry = moved.size > 0 && isComplete(git, after) && (await cachedRepository(git.host, url));
  if (!entry) return;
  const refspecs = [...moved.values()].slice(0, MOST_REFSPECS);
  const fetch = [...FETCH, '--no-tags', '--', git.dir, ...refspecs];
  await new Git(git.host, '/').attempt(['--bare', `--git-dir=${entry}`, ...fetch], {
    variables: FROM_DISK,
  });
}
