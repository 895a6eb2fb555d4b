// The repositories that a workspace lists in its `.repos` and `.rosinstall` files.
import path from 'node:path';
import { isFile, listDirectory, lstat } from '../../../host/files.js';
import { isInside, resolveUserPath } from '../../../host/paths.js';
import type { Host } from '../../../host/process.js';
import { isUrl, yamlAt } from '../../../ros/data-files.js';
import type { WorkspaceRepository } from '../../../schema/workspace-file.js';
import { isLocalPath } from '../../../vcs/url.js';
import { FileChain } from '../../workspace/index.js';

export interface Listed extends WorkspaceRepository {
  /** Where the list puts the checkout. */
  dir: string;
  /** The file or URL that `tue init` has read. */
  list: string;
}

export interface Folders {
  projectDir: string;
  sourcesDir: string;
}

export function listsIn(projectDir: string): string[] {
  return [projectDir, path.join(projectDir, 'src')].flatMap((dir) =>
    listDirectory(dir)
      .filter((name) => /\.(repos|rosinstall)$/.test(name))
      .map((name) => path.join(dir, name))
      .filter(isFile),
  );
}

/** Names are usually relative to `src`, as after `vcs import src`. Some lists have `src/` in each name instead. */
function folderOf(localName: string, { projectDir, sourcesDir }: Folders): string {
  const inSources = path.join(sourcesDir, localName);
  const inProject = path.join(projectDir, localName);
  const namesSources = inProject !== sourcesDir && isInside(inProject, sourcesDir);
  return namesSources && !lstat(inSources) ? inProject : inSources;
}

function absoluteUrl({ url, origin }: WorkspaceRepository): string {
  if (!isLocalPath(url) || isUrl(origin.file)) return url;
  return resolveUserPath(url, path.dirname(origin.file));
}

export async function readLists(
  lists: readonly string[],
  folders: Folders,
  host: Host,
): Promise<Listed[]> {
  const chain = new FileChain(host);
  const listed: Listed[] = [];
  for (const list of lists) {
    for (const entry of await chain.entriesOf(await yamlAt(list, host), list)) {
      const dir = folderOf(entry.localName, folders);
      listed.push({ ...entry, url: absoluteUrl(entry), dir, list });
    }
  }
  return listed;
}
