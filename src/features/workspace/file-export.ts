import path from 'node:path';
import pLimit from 'p-limit';
import { withoutSecrets } from '../../base/secrets.js';
import { realPath } from '../../host/files.js';
import { isInside } from '../../host/paths.js';
import type { Host } from '../../host/process.js';
import { checkEntry, type Entry } from '../../schema/workspace-file.js';
import { usable } from '../../vcs/source-types.js';
import { isRange } from '../../vcs/version-request.js';
import { readClone } from '../../vcs/git/clone-state.js';
import { publicationOf, type Publication } from '../../vcs/git/remotes.js';
import { Git } from '../../vcs/git/git.js';
import type { WorkspaceFile } from './file-store.js';
import { checkoutsOf, type Checkout, type Workspace } from './workspace.js';

const READERS = 8;

/** For a checkout on no branch: the version that it was asked to be at, or else its revision. */
async function detachedVersion(
  host: Host,
  { dir, source, requestedVersion }: Checkout,
  revision: string | undefined,
): Promise<string | undefined> {
  const isNamed = requestedVersion && !isRange(requestedVersion);
  if (isNamed && (await source.isAt(host, dir, requestedVersion))) return requestedVersion;
  return source.hasBranchInUrl ? undefined : revision;
}

/** Warns and returns undefined for a checkout that cannot be listed. */
async function entryOf(
  host: Host,
  checkout: Checkout,
  localName: string,
  exact: boolean,
): Promise<Entry | undefined> {
  const { dir, source } = checkout;
  const warn = (message: string): void => host.reporter.warn(`${dir} ${message}`);
  const { type } = usable(source, host);
  const { revision, ...current } = await source.version(host, dir);
  const git = new Git(host, dir);
  const { url, branch, lacking }: Publication =
    type === 'git' ? await publicationOf(git, await readClone(git), exact) : current;
  if (url === undefined || localName === '') {
    warn(`is left out: ${url === undefined ? 'it has no remote' : 'it is the workspace itself'}`);
    return undefined;
  }
  if (lacking) warn(`cannot be imported elsewhere as it is: ${lacking}`);
  const entry = { localName, type, url: withoutSecrets(url) };
  if (entry.url.includes('***')) {
    warn('has a secret in its URL; put yours in the place of *** to import it');
  }
  if (source.folderTaken) {
    const folder = await source.folderTaken(host, dir);
    return checkEntry({ ...entry, version: folder, sha256: exact ? revision : undefined }, dir);
  }
  if (exact) return checkEntry({ ...entry, version: revision }, dir);
  const version = branch ?? (await detachedVersion(host, checkout, revision));
  return checkEntry({ ...entry, version }, dir);
}

/** A checkout outside the source folder is named by as much of its path as sets it apart. */
export function localNames(
  { sourceDir }: Workspace,
  checkouts: readonly Checkout[],
): Map<Checkout, string> {
  const names = new Map<Checkout, string>();
  for (const checkout of checkouts.filter(({ dir }) => isInside(dir, sourceDir))) {
    names.set(checkout, path.relative(sourceDir, checkout.dir));
  }
  const isTaken = (name: string): boolean =>
    [...names.values()].some((other) => isInside(other, name));
  for (const checkout of checkouts.filter(({ dir }) => !isInside(dir, sourceDir))) {
    const parts = checkout.dir.split('/').filter(Boolean);
    let name = parts.pop() ?? '';
    while (isTaken(name)) name = `${parts.pop() ?? '_'}-${name}`;
    names.set(checkout, name);
  }
  return names;
}

async function entriesOf(
  host: Host,
  names: ReadonlyMap<Checkout, string>,
  exact: boolean,
): Promise<Entry[]> {
  const limit = pLimit(READERS);
  const entries = await Promise.all(
    [...names].map(([checkout, name]) => limit(entryOf, host, checkout, name, exact)),
  );
  return entries
    .filter((entry) => entry !== undefined)
    .sort((one, other) => (one.localName < other.localName ? -1 : 1));
}

/** The repositories on disk, without the targets. */
export async function exportEntries(
  host: Host,
  workspace: Workspace,
  exact: boolean,
): Promise<Entry[]> {
  const checkouts = (await checkoutsOf(workspace)).filter(({ isTargets }) => !isTargets);
  return entriesOf(host, localNames(workspace, checkouts), exact);
}

/** The unlisted repositories in the source folder. A link that leads elsewhere does not count. */
export async function unlistedEntries(host: Host, list: WorkspaceFile): Promise<Entry[]> {
  const { sourceDir } = list.workspace;
  const listed = new Set(
    list.entries.map(({ localName }) => realPath(path.join(sourceDir, localName))),
  );
  const unlisted = (await checkoutsOf(list.workspace)).filter(({ dir }) => {
    const place = realPath(dir) ?? dir;
    return (
      isInside(dir, sourceDir) &&
      isInside(place, realPath(sourceDir) ?? sourceDir) &&
      !listed.has(place)
    );
  });
  return entriesOf(host, localNames(list.workspace, unlisted), false);
}
