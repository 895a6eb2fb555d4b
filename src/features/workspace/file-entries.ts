import path from 'node:path';
import { buffer } from 'node:stream/consumers';
import { TueError } from '../../base/error.js';
import { LIMITS } from '../../base/limits.js';
import { decodeText, someOf } from '../../base/text.js';
import { checkSize } from '../../host/files.js';
import { resolveUserPath } from '../../host/paths.js';
import type { Host } from '../../host/process.js';
import { absoluteLocation, yamlAt } from '../../ros/data-files.js';
import {
  checkEntry,
  isSameEntry,
  type Entry,
  type WorkspaceRepository,
} from '../../schema/workspace-file.js';
import { parseYaml } from '../../schema/yaml-file.js';
import { isLocalPath } from '../../vcs/url.js';
import { FileChain } from './file-chain.js';
import type { WorkspaceFile } from './file-store.js';

const STANDARD_INPUT = 'standard input';

/** The entries of a file, a URL, or `-` for standard input. Inherited entries are included. */
export async function entriesAt(given: string, host: Host): Promise<WorkspaceRepository[]> {
  const chain = new FileChain(host);
  if (given !== '-') {
    const location = absoluteLocation(given);
    return chain.entriesOf(await yamlAt(location, host), location);
  }
  const bytes = await buffer(process.stdin);
  checkSize(STANDARD_INPUT, bytes.length, LIMITS.scriptBytes);
  // What it extends is looked for in the current folder.
  return chain.entriesOf(
    parseYaml(decodeText(bytes), STANDARD_INPUT, 'file'),
    path.resolve(STANDARD_INPUT),
  );
}

/** The entry that counts for each imported name. Where two differ, the user has to choose. */
export function mergeEntries(
  list: WorkspaceFile,
  imported: readonly WorkspaceRepository[],
  choice?: 'keep' | 'replace',
): WorkspaceRepository[] {
  const differing = imported.filter(
    (one) => list.find(one.localName) && !isSameEntry(one, list.find(one.localName)),
  );
  if (differing[0] && choice === undefined) {
    const names = someOf(differing.map(({ localName }) => `'${localName}'`));
    throw new TueError('file', `${list.file} already lists ${names} differently`, {
      origin: differing[0].origin,
      hint: "Add --keep for the workspace's entries, or --replace for the imported ones.",
    });
  }
  return imported.map((one) => (choice === 'keep' ? (list.find(one.localName) ?? one) : one));
}

function guessType(url = ''): Entry['type'] {
  if (/\.(tar(\.\w+)?|tgz|tbz2?|txz)(\?|$)/i.test(url)) return 'tar';
  if (/\.zip(\?|$)/i.test(url)) return 'zip';
  if (/^svn(\+ssh)?:/.test(url)) return 'svn';
  if (/^(lp|bzr(\+ssh)?):/.test(url)) return 'bzr';
  return 'git';
}

/** A new entry, or a listed entry with some details changed. An empty value removes a detail. */
export function entryWith(
  list: WorkspaceFile,
  name: string,
  given: Partial<Omit<Entry, 'localName'>>,
): Entry {
  const old = given.url === undefined ? list.named(name) : list.lookUp(name);
  const givenUrl = given.url && isLocalPath(given.url) ? resolveUserPath(given.url) : given.url;
  const url = givenUrl ?? old?.url;
  const type = given.type ?? old?.type ?? guessType(url);
  const fresh = path.isAbsolute(name) ? path.relative(list.workspace.sourceDir, name) : name;
  return checkEntry(
    {
      localName: old?.localName ?? fresh,
      type,
      url,
      version: given.version ?? old?.version,
      sha256: given.sha256 ?? (type === old?.type ? old.sha256 : undefined),
    },
    'the command line',
  );
}
