import path from 'node:path';
import pLimit from 'p-limit';
import { withoutSecrets } from '../../base/secrets.js';
import { realPath } from '../../host/files.js';
import { isInside } from '../../host/paths.js';
import type { Host } from '../../host/process.js';
import { checkEntry, isArchive, type Entry } from '../../schema/workspace-file.js';
import { usable } from '../../vcs/source-types.js';
import { readClone } from '../../vcs/git/clone-state.js';
import { publicationOf, type Publication } from '../../vcs/git/remotes.js';
import { Git } from '../../vcs/git/git.js';
import type { WorkspaceFile } from './file-store.js';
import { checkoutsOf, type Checkout, type Workspace } from './workspace.js';

const READERS = 8;

async function describe(
  host: Host,
  checkout: Checkout,
  localName: string,
  exact: boolean,
): Promise<Entry[]> {
  const { dir, source, wanted } = checkout;
  const { type } = usable(source, host);
  const { revision, ...found } = await source.version(host, dir);
  const git = new Git(host, dir);
  const { url, branch, lacking }: Publication =
    type === 'git' ? await publicationOf(git, await readClone(git), exact) : found;
  if (url === undefined || localName === '') {
    host.reporter.warn(
      `${dir} is left out: ${url === undefined ? 'it has no remote' : 'it is the workspace itself'}`,
    );
    return [];
  }
  if (lacking) host.reporter.warn(`${dir} cannot be imported elsewhere as it is: ${lacking}`);
  const shared = withoutSecrets(url);
  if (shared.includes('***'))
    host.reporter.warn(
      `${dir} has a secret in its URL; put yours in the place of *** to import it`,
    );
  const named = async (): Promise<string | undefined> => {
    if (wanted && (await source.isAt(host, dir, wanted)) && !/^[\^~<>=]|[\s*|]/.test(wanted))
      return wanted;
    // Subversion and Bazaar have the branch in the URL.
    return type === 'svn' || type === 'bzr' ? undefined : revision;
  };
  const state = isArchive(type)
    ? { version: await source.folderTaken?.(host, dir), sha256: exact ? revision : undefined }
    : { version: exact ? revision : (branch ?? (await named())) };
  return [checkEntry({ localName, type, url: shared, ...state }, dir)];
}

async function describeAll(
  host: Host,
  names: ReadonlyMap<Checkout, string>,
  exact: boolean,
): Promise<Entry[]> {
  const limit = pLimit(READERS);
  const entries = await Promise.all(
    [...names].map(([one, name]) => limit(describe, host, one, name, exact)),
  );
  return entries.flat().sort((one, other) => (one.localName < other.localName ? -1 : 1));
}

/** Those in the source folder go by their path there. A recipe's clone goes by as much of its path as sets it apart. */
function localNames(
  { sourceDir }: Workspace,
  checkouts: readonly Checkout[],
): Map<Checkout, string> {
  const names = new Map(
    checkouts
      .filter(({ dir }) => isInside(dir, sourceDir))
      .map((one) => [one, path.relative(sourceDir, one.dir)]),
  );
  for (const one of checkouts.filter((checkout) => !names.has(checkout))) {
    const isTaken = (name: string): boolean =>
      [...names.values()].some((other) => isInside(other, name));
    const parts = one.dir.split('/').filter(Boolean);
    let name = parts.pop() ?? '';
    while (isTaken(name)) name = `${parts.pop() ?? '_'}-${name}`;
    names.set(one, name);
  }
  return names;
}

/** The repositories on disk, without the targets. */
export async function exportEntries(
  host: Host,
  workspace: Workspace,
  exact: boolean,
): Promise<Entry[]> {
  const checkouts = (await checkoutsOf(workspace)).filter(({ isTargets }) => !isTargets);
  return describeAll(host, localNames(workspace, checkouts), exact);
}

/** The repositories in the source folder that the file does not list. Those behind a link are not the workspace's. */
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
  return describeAll(host, localNames(list.workspace, unlisted), false);
}
