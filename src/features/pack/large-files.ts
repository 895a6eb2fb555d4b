// The LFS files of a pack. They lie under `lfs/`, as in git's own folder `lfs/objects`.
import path from 'node:path';
import { capturesOf } from '../../base/captures.js';
import { TueError } from '../../base/error.js';
import type { Places } from '../../environment/places.js';
import { exists } from '../../host/files.js';
import type { Host } from '../../host/process.js';
import type { PackedRepository } from '../../schema/pack.js';
import { isClone } from '../../vcs/git/clone-state.js';
import { checkContact, contact } from '../../vcs/git/fetch.js';
import { Git } from '../../vcs/git/git.js';
import { fillFromPack, largeFilePath, largeFileStore } from '../../vcs/git/lfs.js';
import type { Packing } from './contents.js';

async function hasLfsAttributes(git: Git, commit: string): Promise<boolean> {
  const files = ':(glob)**/.gitattributes';
  const { status } = await git.attempt(['grep', '--quiet', 'filter=lfs', commit, '--', files], {
    variables: { GIT_LITERAL_PATHSPECS: undefined },
  });
  return status === 0;
}

async function idsAt(git: Git, commit: string): Promise<string[]> {
  return capturesOf(/^([0-9a-f]{64}) /gm, await git.text(['lfs', 'ls-files', '--long', commit]));
}

/** Packs the LFS files of the locked commit that the base lacks. Returns whether the commit has LFS files. */
export async function packLargeFiles(
  history: Git,
  { place, url, commit, base }: Pick<PackedRepository, 'place' | 'url' | 'commit' | 'base'>,
  { context: { host }, contents, places }: Packing,
): Promise<boolean> {
  if (!(await hasLfsAttributes(history, commit))) return false;
  if (!host.which('git-lfs')) {
    host.reporter.warn(`${place} uses git LFS, which is not installed; the pack lacks those files`);
    return false;
  }
  const ids = await idsAt(history, commit);
  const inBase = new Set(base === undefined ? [] : await idsAt(history, base));
  const names = ids.filter((id) => !inBase.has(id)).map(largeFilePath);
  const dir = places.at(place);
  const stores = [await largeFileStore(history)];
  if (history.dir !== dir && isClone(dir)) stores.push(await largeFileStore(new Git(host, dir)));
  const fileOf = (name: string): string | undefined =>
    stores.map((store) => path.join(store, name)).find(exists);

  if (!names.every(fileOf)) {
    // The user's settings may leave some files out.
    const fetch = ['lfs', 'fetch', '--include=', '--exclude=', 'origin', commit];
    checkContact(await contact(history, url, fetch, {}), `fetch the LFS files of ${url}`);
  }
  for (const name of names) {
    const file = fileOf(name);
    if (!file) throw new TueError('source', `${url} does not serve the LFS file ${name}`);
    contents.borrow(`lfs/${name}`, file);
  }
  return ids.length > 0;
}

/** A checkout fills only the clones with LFS attributes at their top. This also reaches the others, and submodules. */
export async function fillAllLargeFiles(
  repositories: readonly PackedRepository[],
  packDir: string,
  places: Places,
  host: Host,
): Promise<TueError[]> {
  const errors: TueError[] = [];
  for (const { place } of repositories.filter(({ usesLfs }) => usesLfs)) {
    const dir = places.at(place);
    if (!isClone(dir) || (await fillFromPack(new Git(host, dir), packDir))) continue;
    const hint = 'Sync from a pack that was made without --since.';
    errors.push(new TueError('source', `some LFS files of ${place} are placeholders`, { hint }));
  }
  return errors;
}
